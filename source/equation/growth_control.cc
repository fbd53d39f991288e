#include <phasefield/equation/growth_control.h>

#include <phasefield/base/parallel.h>
#include <phasefield/base/text.h>

namespace phasefield {
namespace {

/// The error estimate follows a perturbation that is larger than this share of its field's scale.
constexpr double small_share = 0.03;
/// Of the growth per step that is aimed for: a step with less is short enough whatever the true rate, and one
/// with more is taken again.
constexpr double harmless_growth = 0.5;
constexpr double excessive_growth = 1.5;
/// Of the same: to cut a step with more would cost many steps.
constexpr double costly_growth = 4;
/// A constant step with more growth than this gets a warning.
constexpr double constant_step_growth = 1;
/// The local rate misleads if the true one is below this share of it.
constexpr double misleading_share = 0.5;
/// The true rate is out of date after so many steps, or when the local one has changed by this share.
constexpr int max_age = 30;
constexpr double max_drift = 0.25;
/// The first step is of order 1, which turns indefinite at twice this growth.
constexpr double first_growth = 0.5;
/// Of a field's magnitude.
constexpr double rounding = 1e-15;
/// Errors decide what grows once they have gained so many factors of e, and make up this share of it.
constexpr double least_gain = 6;
constexpr double deciding_share = 0.03;

/// What all the unstable cells of one field hold.
struct UnstableRegion {
  double rate = 0;
  std::size_t field = 0;
  /// The largest variation in a cell, or change in the growth time.
  double perturbation = 0;
  /// Of the cells' magnitudes.
  Range magnitudes;
  /// Of the fastest cell, on the ranks that have it.
  std::string position;
};

UnstableRegion survey(const Discretization &discretization,
                      const std::vector<LocalStability::UnstableCell> &cells,
                      const StepEquation<Vector> &equation, const Vector &result) {
  UnstableRegion region;
  const auto fastest = std::max_element(cells.begin(), cells.end(),
                                        [](const auto &a, const auto &b) { return a.rate < b.rate; });
  region.rate = parallel::max(cells.empty() ? 0 : fastest->rate);
  if (region.rate == 0)
    return region;
  const Space &space = discretization.space;
  const bool holds_fastest = !cells.empty() && fastest->rate == region.rate;
  region.field = static_cast<std::size_t>(parallel::max(holds_fastest ? fastest->field : 0));
  if (holds_fastest)
    region.position = point_text(space.domain().position(space.cells()[fastest->cell], {0.5, 0.5, 0.5}),
                                 space.domain().n_coordinates());

  const double *after = discretization.field(result, region.field);
  Vector changes(space.size());
  std::transform(after, after + space.size(), discretization.field(*equation.previous, region.field),
                 changes.begin(), std::minus());
  changes = space.nodes().with_ghosts(changes.data());
  const Vector values = space.nodes().with_ghosts(after);
  Vector largest{0, 0, -Range().lowest};
  for (const LocalStability::UnstableCell &cell : cells) {
    const Range range = range_in_cell(space, cell.cell, values);
    const double change = range_in_cell(space, cell.cell, changes).magnitude();
    largest[0] = std::max({largest[0], range.width(),
                           change <= rounding * range.magnitude()
                               ? 0
                               : change / std::min(region.rate * equation.step_size, 1.)});
    largest[1] = std::max(largest[1], range.magnitude());
    largest[2] = std::max(largest[2], -range.magnitude());
  }
  parallel::max(largest);
  region.perturbation = largest[0];
  region.magnitudes = {-largest[2], largest[1]};
  return region;
}

} // namespace

GrowthControl::GrowthControl(const Model &model, double growth_per_step, double duration)
    : stability(model), model(model), growth_per_step(growth_per_step), duration(duration) {}

double GrowthControl::longest_step() const {
  return is_unstable() ? growth_per_step / state.rate : first_step;
}

void GrowthControl::limit_first_step(const Discretization &discretization, const Vector &initial) {
  const Vector any_change(model.fields.size(), std::numeric_limits<double>::infinity());
  double rate = 0;
  for (const auto &cell : stability.unstable_cells(discretization, 0, initial, any_change, 1 / duration))
    rate = std::max(rate, cell.rate);
  first_step = first_growth / parallel::max(rate);
}

StepOutcome GrowthControl::examine(const Discretization &discretization, const FieldScales &scales,
                                   const StepEquation<Vector> &equation, const Vector &result,
                                   bool may_shorten, const std::function<double(double)> &true_rate) {
  Vector small_changes(model.fields.size());
  for (std::size_t f = 0; f < small_changes.size(); ++f)
    small_changes[f] = small_share * scales.of(f);
  const double step = equation.step_size;
  const double allowed = may_shorten ? growth_per_step : constant_step_growth;
  // An instability that was found is followed until it is over, even if the steps become short.
  const double least_rate =
      std::min(harmless_growth * allowed / step, is_unstable() ? 0.1 * state.rate : 1e300);
  const UnstableRegion region =
      survey(discretization,
             stability.unstable_cells(discretization, equation.new_time, result, small_changes, least_rate),
             equation, result);
  proposed_warnings.clear();
  proposed = {0, state.true_rate, state.local_rate, 0};
  if (region.rate == 0)
    return {};

  const std::string &name = model.fields[region.field].name;
  const auto where = [&] {
    return text(name, " is unstable near ", parallel::first_message(region.position),
                " at t = ", equation.new_time);
  };
  const bool is_undisturbed = region.perturbation <= 4 * rounding * region.magnitudes.highest;
  // To trust the local rate only costs steps. So the true one is computed where those would be many, and
  // before a warning.
  const auto was_misleading = [&] { return state.true_rate < misleading_share * state.local_rate; };
  const bool has_drifted = std::abs(region.rate - state.local_rate) > max_drift * state.local_rate;
  const bool is_costly = region.rate * step > costly_growth * allowed && equation.order > 1;
  if (region.rate * step > harmless_growth * allowed &&
      (state.age >= max_age ||
       (has_drifted && (was_misleading() || is_costly || is_undisturbed || !may_shorten)))) {
    state.true_rate = true_rate(region.rate);
    state.local_rate = region.rate;
    state.age = 0;
  }
  proposed = {0, state.true_rate, state.local_rate, state.age + 1};
  const double rate =
      was_misleading()
          ? state.true_rate + (region.rate - state.local_rate)
          : region.rate * (state.local_rate > 0 ? std::min(state.true_rate / state.local_rate, 1.) : 1);
  if (!(rate > 0.02 * region.rate))
    return {};
  if (is_undisturbed) {
    if (rate * (duration - equation.new_time + step) > least_gain)
      proposed_warnings["undisturbed"] =
          where() +
          ", but nothing disturbs it, so it stays; to see what grows, add `noise` to its Initial condition";
    return {};
  }
  if (may_shorten && rate * step > excessive_growth * growth_per_step)
    return {StepOutcome::too_long, where(), "", growth_per_step / rate};
  if (!may_shorten && rate * step > constant_step_growth)
    proposed_warnings["growth"] = text(where(), ", and grows in a time of ", rounded(1 / rate),
                                       ", which the step cannot follow; set Time/Step = adaptive");

  proposed.rate = rate;
  proposed.gain = state.gain + rate * step;
  proposed.grown_errors =
      std::exp(std::min(rate * step, 10.)) *
      (is_unstable() ? state.grown_errors
                     : std::max(rounding * region.magnitudes.lowest, scales.unresolved(region.field)));
  proposed.grown_errors = std::min(proposed.grown_errors, 1e100);
  if (proposed.gain > least_gain && proposed.grown_errors > deciding_share * region.perturbation)
    proposed_warnings["seed"] =
        where() +
        ", and what grows there began no larger than the numerical errors, so its time and shape are "
        "accidental; seed it with a small term in the Free energy or the Source, or start nearer to that "
        "time";
  return {};
}

void GrowthControl::accept(std::map<std::string, std::string> &warnings) {
  state = proposed;
  first_step = std::numeric_limits<double>::infinity();
  warnings.merge(proposed_warnings);
}

} // namespace phasefield
