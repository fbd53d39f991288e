#include <phasefield/time/step_control.h>

#include <phasefield/scheme/stability.h>
#include <phasefield/scheme/weights.h>

#include <algorithm>
#include <cmath>

namespace phasefield {
namespace {

constexpr double infinity = std::numeric_limits<double>::infinity();
/// The start-up must add less error than the steps that follow it.
constexpr double start_up_tolerance = 1e-5;
constexpr double start_up_share_of_step = 0.25;
/// A step stands with up to this many times the error that was aimed for.
constexpr double accepted_excess = 2.5;
/// In units of the time's rounding.
constexpr double shortest_first_step = 100;

double nudge(double time) {
  return 4 * std::numeric_limits<double>::epsilon() * std::abs(time);
}

/// The constant step that would give the tolerance, since the estimate is a divided difference times the
/// distances to the known times.
double ideal_step(const std::vector<double> &times, const PlannedStep &step, double excess) {
  const std::size_t n = std::min<std::size_t>(times.size(), step.order + 1);
  double stretch = 1;
  for (std::size_t j = 1; j <= n; ++j)
    stretch *= (step.new_time - times[times.size() - j]) / (j * step.size);
  return step.size * std::pow(stretch / excess, 1. / n);
}

[[noreturn]] void fail(const std::string &cause, const std::string &cure, bool has_collapsed) {
  StepFailure failure(cause);
  failure.cure = cure;
  failure.has_collapsed = has_collapsed;
  throw StepFailure(failure);
}

} // namespace

StepWeights::StepWeights(const std::vector<double> &known_times, const PlannedStep &step)
    : n_levels(std::min<std::size_t>(known_times.size(), step.order + 1)) {
  std::vector<double> times(known_times.end() - step.order, known_times.end());
  times.push_back(step.new_time);
  const Weights weights = scheme_weights(times, step.beta);
  a = weights.a.back();
  b = weights.b.back();
  time = step.new_time + (step.beta - 1) * step.size;
  new_time = step.new_time;
  if (step.ends_at_breakpoint)
    new_time -= nudge(new_time);
  // t* may have been moved back to a breakpoint.
  time -= 2 * nudge(time);

  predictor = value_weights({known_times.end() - n_levels, known_times.end()}, step.new_time);
  const auto on_levels = [&](const std::vector<double> &own, std::size_t n_known, double new_weight) {
    std::vector<double> result(n_levels);
    for (std::size_t j = 0; j < n_levels; ++j)
      result[j] = new_weight * predictor[j] + (j + n_known >= n_levels ? own[j + n_known - n_levels] : 0);
    return result;
  };
  derivative = on_levels(weights.a, step.order, a);
  implicit_value = on_levels(weights.b, step.order - 1, b);
  extrapolated = on_levels(weights.c, step.order, 0);
}

StepControl::StepControl(TimeSettings settings) : given(std::move(settings)), watched_time(given.start) {
  check_scheme(given.order, given.beta);
  if (!(given.end > given.start && given.step >= 0 && given.tolerance > 0 && given.maximum_step > 0))
    throw std::invalid_argument(
        "the end must follow the start, and the step, its limit and the tolerance be positive");
  std::sort(given.breakpoints.begin(), given.breakpoints.end());
  for (int order = 1; order <= highest_order; ++order) {
    // Well inside the ratio at which the scheme stops being zero-stable.
    for (const bool is_shifted : {false, true})
      growth_limits[is_shifted].push_back(
          order > std::max(given.order, 4)
              ? 1
              : std::min(2., 1 + 0.7 * (largest_stable_ratio(order, is_shifted ? given.beta : 1) - 1)));
    error_factors.push_back(error_constant(order, given.beta) / error_constant(order, 1));
  }
}

void StepControl::add_breakpoint(double time) {
  given.breakpoints.insert(std::upper_bound(given.breakpoints.begin(), given.breakpoints.end(), time), time);
}

void StepControl::restart() {
  const double first_guess = 1e-4 * (given.is_adaptive() ? given.end - given.start : given.step);
  state.next_size = state.next_size > 0 ? std::min(first_guess, state.next_size) : first_guess;
  state.is_ramping = true;
  state.is_starting_up = !given.is_adaptive() && given.order > 1;
}

double StepControl::grid_slack(double time) const {
  return 1e-9 * given.step + 2 * nudge(time);
}

double StepControl::next_grid_time(double time) const {
  const double next =
      given.start + (std::floor((time - given.start + grid_slack(time)) / given.step) + 1) * given.step;
  if (const auto near =
          std::lower_bound(given.breakpoints.begin(), given.breakpoints.end(), next - grid_slack(next));
      near != given.breakpoints.end() && *near <= next + grid_slack(next))
    return *near;
  return std::abs(next - given.end) <= grid_slack(next) ? given.end : next;
}

bool StepControl::is_on_grid(double time) const {
  return std::abs(std::remainder(time - given.start, given.step)) <= grid_slack(time);
}

double StepControl::after_jump(double time) const {
  return std::binary_search(given.breakpoints.begin(), given.breakpoints.end(), time) ? time + nudge(time)
                                                                                      : time;
}

PlannedStep StepControl::plan(const std::vector<double> &known_times) const {
  return plan(known_times, infinity);
}

PlannedStep StepControl::plan(const std::vector<double> &known_times, double longest) const {
  const double time = known_times.back();
  const int n_known = static_cast<int>(known_times.size());
  const auto next = std::upper_bound(given.breakpoints.begin(), given.breakpoints.end(), time);
  const double breakpoint = next == given.breakpoints.end() ? infinity : *next;
  const double barrier = stops_at_end && time < given.end ? std::min(breakpoint, given.end) : breakpoint;

  PlannedStep step;
  step.is_error_controlled = given.is_adaptive() || state.is_starting_up;
  if (step.is_error_controlled) {
    step.order =
        std::clamp(n_known - 1, 1, state.is_starting_up ? std::clamp(given.order, 3, 4) : given.order);
    step.beta = state.is_ramping || state.is_starting_up ? 1 : given.beta;
    const double limit = state.is_starting_up ? start_up_share_of_step * given.step : given.maximum_step;
    const double size = std::min({state.next_size, limit, longest});
    // Two equal steps reach a barrier that one would nearly reach.
    step.new_time = time + size >= barrier ? barrier : time + std::min(size, (barrier - time) / 2);
  } else {
    step.order = std::min(given.order, n_known);
    step.beta = given.beta;
    step.new_time = std::min(next_grid_time(time), barrier);
  }
  step.size = step.new_time - time;
  step.beta = std::clamp((barrier - time) / step.size, 1., step.beta);
  step.ends_at_breakpoint = step.new_time == breakpoint;
  return step;
}

bool StepControl::judge(const std::vector<double> &known_times, const PlannedStep &step, double error) {
  const double time = known_times.back();
  const bool is_shifted = step.beta != 1;
  const double tolerance =
      state.is_starting_up ? std::min(given.tolerance, start_up_tolerance) : given.tolerance;
  const double excess = std::max(error * (is_shifted ? error_factors[step.order - 1] : 1) / tolerance, 1e-12);
  const double ideal = ideal_step(known_times, step, excess);
  // The first step after a late, strong switch cannot be as short as its pessimistic estimate asks for.
  const double shortest = known_times.size() == 1 ? shortest_first_step * nudge(time) : 0;
  if (!(excess <= accepted_excess) && !(step.size <= 2 * shortest && std::isfinite(excess))) {
    // With one known level the estimate is the whole change, which is at most proportional to the step.
    const double factor = known_times.size() == 1 ? std::clamp(0.5 / excess, 1e-4, 0.5)
                                                  : std::clamp(1 / std::sqrt(excess), 0.2, 0.7);
    state.next_size = std::isfinite(excess)
                          ? std::max(std::min(ideal, factor * step.size), 0.5 * factor * step.size)
                          : 0.2 * step.size;
    state.next_size = std::max(state.next_size, std::min(shortest, step.size / 2));
    ++n_rejections_in_a_row;
    check_for_collapse(
        time, "the solution changes ever faster, or a formula jumps at a time that is not a breakpoint");
    return false;
  }
  const double fastest =
      (n_rejections_in_a_row > 0 ? 1 : growth_limits[is_shifted][step.order - 1]) * step.size;
  // With a shift, a change of step disturbs the next estimates, and a full correction would oscillate.
  const double damped =
      step.size * std::pow(ideal / step.size, is_shifted ? 0.5 / (step.beta * step.beta) : 1);
  state.next_size = std::clamp(damped, 0.5 * step.size, fastest);
  if (step.order >= given.order && (ideal < fastest || fastest > given.maximum_step))
    state.is_ramping = false;
  state.recent_failures *= 0.98;
  n_rejections_in_a_row = 0;

  const char *cause = "the solution changes ever faster";
  if (++n_watched_steps == 2000) {
    if (time - watched_time < 1e-7 * std::abs(time - given.start))
      state.next_size = 0;
    watched_time = time;
    n_watched_steps = 0;
  }
  if (!step.ends_at_breakpoint)
    check_for_collapse(time, cause);
  return true;
}

void StepControl::shorten(double time, const PlannedStep &step, const StepOutcome &outcome) {
  // The equation may have no meaning past the end.
  if (!stops_at_end && time < given.end && time + step.beta * step.size > given.end &&
      outcome.kind == StepOutcome::too_long) {
    stops_at_end = true;
    return;
  }
  if (outcome.kind == StepOutcome::failed && (!step.is_error_controlled || ++state.recent_failures > 12))
    fail(outcome.cause, outcome.cure, false);
  state.is_starting_up = !given.is_adaptive();
  state.next_size = step.size * (n_rejections_in_a_row++ < 2 ? 0.5 : 0.1);
  // The reason may have arisen late in the step, so the first part of it is tried before a tiny one.
  if (outcome.better_size > 0)
    state.next_size = std::clamp(outcome.better_size, 0.2 * step.size, 0.7 * step.size);
  check_for_collapse(time, outcome.cause, outcome.cure);
}

void StepControl::check_for_collapse(double time, const std::string &cause, const std::string &cure) const {
  if (state.next_size > std::max(8 * nudge(time), 1e-40 * (given.end - given.start)))
    return;
  fail("the step size collapsed: " + cause, cure, true);
}

} // namespace phasefield
