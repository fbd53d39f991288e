#include <phasefield/diagnostics/stall_check.h>

#include <phasefield/base/parallel.h>
#include <phasefield/base/text.h>
#include <phasefield/formula/program.h>
#include <phasefield/model/phases.h>
#include <phasefield/time/step_control.h>

namespace phasefield {
namespace {

constexpr int steps_in_stretch = 250;
/// With more steps than the first to go, a jump in a formula stops the run. With more than the second, and no
/// gain in pace over so many stretches, the run crawls.
constexpr double many_steps = 2e4;
constexpr double endless_steps = 1e6;
constexpr std::size_t stretches_in_crawl = 8;
constexpr double gain_in_pace = 1.5;

/// Where a function of one variable rises by a jump, within an interval.
std::optional<double> find_rise(const Expression &function, const std::string &variable, Range range) {
  if (function.variables() != std::set{variable})
    return {};
  const Program program({function}, {variable});
  const auto at = [&](double u) {
    double value = 0;
    program.evaluate(1, {{&u, true}}, {&value});
    return value;
  };
  const double whole_rise = at(range.highest) - at(range.lowest);
  // A smooth function's rise halves with the interval.
  for (int halving = 0; halving < 12; ++halving) {
    const double middle = (range.lowest + range.highest) / 2;
    (at(middle) - at(range.lowest) > at(range.highest) - at(middle) ? range.highest : range.lowest) = middle;
  }
  if (whole_rise > 0 && at(range.highest) - at(range.lowest) > 0.25 * whole_rise)
    return (range.lowest + range.highest) / 2;
  return {};
}

std::optional<Jump> find_jump(const Model &model, const HardestNode &node, double time, double scale) {
  const Field &field = model.fields[node.field];
  std::map<std::string, Expression> fixed = state_at(model, node.values, node.position, time);
  fixed.erase(field.name);
  const double margin = std::max(node.range.width(), 1e-3 * scale);
  const Range searched{node.range.lowest - margin, node.range.highest + margin};
  for (const auto &[what, formula] :
       {std::pair("the slope of the Free energy", model.bulk_energy().derivative(field.name)),
        std::pair("the Source", -field.source)})
    if (const std::optional<double> at =
            find_rise(at_rest(formula, model.field_names()).substitute(fixed), field.name, searched))
      return Jump{text(what, " jumps at ", field.name, " = ",
                       rounded(std::abs(*at) < 1e-3 * searched.width() ? 0 : *at),
                       ", and throws the field back and forth"),
                  node.field,
                  node.position,
                  {*at - margin, *at + margin}};
  return {};
}

/// An interface that passes through a jump leaves its node behind. Collective.
bool is_still_trapped(const Discretization &discretization, const Jump &jump, const Vector &state) {
  const double *u = discretization.field(state, jump.field);
  bool is_trapped = false;
  for (std::size_t i = 0; i < discretization.n_nodes(); ++i)
    is_trapped = is_trapped || (jump.band.lowest <= u[i] && u[i] <= jump.band.highest &&
                                length(difference(discretization.space.position(i), jump.position)) <=
                                    1e-10 * discretization.space.domain().diameter());
  return parallel::any(is_trapped);
}

} // namespace

HardestNode::HardestNode(const Discretization &discretization, const FieldScales &scales,
                         const History<Vector> &history) {
  const Vector &last = history.levels.back();
  Vector expected(last.size());
  if (history.size() > 1) {
    History<Vector> earlier = history;
    earlier.times.pop_back();
    earlier.levels.pop_back();
    earlier.interpolate(history.times.back(), 2, expected);
  }
  double largest = -1;
  std::size_t node = 0;
  for (std::size_t f = 0; f < discretization.layout.n_fields(); ++f)
    for (std::size_t i = 0; i < discretization.n_nodes(); ++i)
      if (const double miss =
              std::abs(discretization.field(last, f)[i] - discretization.field(expected, f)[i]) /
              std::max(scales.of(f), 1e-300);
          miss > largest)
        std::tie(largest, field, node) = std::tuple(miss, f, i);

  const bool is_largest = largest == parallel::max(largest);
  const bool is_holder =
      parallel::min(is_largest ? parallel::rank() : parallel::n_ranks()) == parallel::rank() && largest >= 0;
  constexpr std::size_t n_leading = 6;
  Vector shared(n_leading + discretization.layout.n_fields());
  if (is_holder) {
    for (const Vector &level : history.levels)
      range = range.including(
          {discretization.field(level, field)[node], discretization.field(level, field)[node]});
    position = discretization.space.position(node);
    shared = {position[0], position[1], position[2], static_cast<double>(field), range.lowest, range.highest};
    for (const double *u : discretization.fields(last))
      shared.push_back(u[node]);
  }
  parallel::sum(shared);
  position = {shared[0], shared[1], shared[2]};
  field = static_cast<std::size_t>(shared[3]);
  range = {shared[4], shared[5]};
  values.assign(shared.begin() + n_leading, shared.end());
  description = parallel::first_message(is_holder ? discretization.describe_node(last, node) : "");
}

void StallCheck::observe(const Discretization &discretization, const FieldScales &scales,
                         const History<Vector> &history, Log &log) {
  if (n_steps++ % steps_in_stretch != 0)
    return;
  const double time = history.times.back();
  times.push_back(time);
  if (times.size() > stretches_in_crawl + 1)
    times.erase(times.begin());
  if (times.size() < 2)
    return;
  const double step = (time - times[times.size() - 2]) / steps_in_stretch;
  const double steps_to_go = (end - time) / step;
  const std::optional<Jump> earlier_jump = std::exchange(last_jump, std::nullopt);
  if (steps_to_go < many_steps || step > maximum_step / 2)
    return;

  const HardestNode node(discretization, scales, history);
  last_jump = find_jump(discretization.model, node, time, scales.of(node.field));
  const std::string outlook = text("the steps stay near ", rounded(step), ", so the end is about ",
                                   rounded(steps_to_go), " steps away");
  if (last_jump && earlier_jump && is_still_trapped(discretization, *earlier_jump, history.levels.back())) {
    StepFailure failure(outlook + ": " + last_jump->description);
    failure.cure =
        "make that formula smooth, as with sqrt(u^2 + 1e-4) for abs(u), or tanh(u / 0.01) for a jump";
    throw StepFailure(failure);
  }
  const std::size_t half = stretches_in_crawl / 2;
  if (times.size() > stretches_in_crawl && steps_to_go > endless_steps &&
      time - times[half] < gain_in_pace * (times[half] - times[0]) && !std::exchange(has_warned, true))
    log.warn(text(
        "at t = ", time, ", ", outlook, ". They are held down at ", node.description,
        "; if nothing should move so fast there, check the formulas and the mesh, or else lower Time/End"));
}

} // namespace phasefield
