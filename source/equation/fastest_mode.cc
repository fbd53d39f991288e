#include <phasefield/equation/fastest_mode.h>

#include <phasefield/base/parallel.h>
#include <phasefield/model/randomness.h>

namespace phasefield {
namespace {

constexpr int max_iterations = 25;
/// Of the bound: the iteration ends once the rate changes by less, or is this near to it.
constexpr double settled_change = 0.01;
constexpr double near_bound = 0.8;

Vector noise(const Discretization &discretization, const WeakForm &form, const Vector &units) {
  const Space &space = discretization.space;
  Vector state(discretization.state_size());
  for (std::size_t f = 0; f < units.size(); ++f) {
    const Field &field = discretization.model.fields[f];
    if (field.is_steady())
      continue;
    const Noise random(0, field.name, space.domain().bounds);
    double *u = discretization.field(state, f);
    for (std::size_t i = 0; i < space.size(); ++i)
      u[i] = units[f] * random(space.position(i));
    // A conserved field's mean is no mode. Any other field's fastest mode has one sign, and needs a mean.
    add_shift(discretization.layout.potential_of(f) || field.has_fixed_integral
                  ? -parallel::sum(weighted_sum(space.mass(), u)) / space.volume()
                  : units[f],
              nullptr, space.size(), u);
    for (const int node : discretization.dirichlet_nodes(form.equations[form.layout.block_of(f)]))
      u[node] = 0;
  }
  return state;
}

double norm(const Discretization &discretization, const Vector &state, const Vector &units) {
  double square = 0;
  for (std::size_t f = 0; f < units.size(); ++f) {
    if (discretization.model.fields[f].is_steady())
      continue;
    const double *u = discretization.field(state, f);
    for (std::size_t i = 0; i < discretization.n_nodes(); ++i)
      square += discretization.space.mass()[i] * std::pow(u[i] / units[f], 2);
  }
  return std::sqrt(parallel::sum(square) / discretization.space.volume());
}

} // namespace

double fastest_growth_rate(const Discretization &discretization, const FormCoefficients &coefficients,
                           SolverSelection &solver, const FieldScales &scales, double time, double bound) {
  Vector units(discretization.layout.n_fields());
  for (std::size_t f = 0; f < units.size(); ++f)
    units[f] = scales.of(f) > 0 ? scales.of(f) : 1;
  Vector mode = noise(discretization, coefficients.linearization.form, units);
  const Vector at_rest(mode.size());
  // A step multiplies a mode of rate r by a / (a - r).
  StepEquation<Vector> equation{time, time, 1.6 * bound, 1, at_rest, mode, mode, mode, 1, 1, false};
  StepOperator step(discretization, coefficients, equation);
  step.is_perturbation = true;
  step.tolerance_factor = 0.3;

  double rate = -std::numeric_limits<double>::infinity();
  double size = norm(discretization, mode, units);
  Vector change;
  for (int iteration = 0; iteration < max_iterations && size > 0; ++iteration) {
    change.assign(mode.size(), 0);
    if (!solver.solve(step, scales, true, change).failure.empty()) {
      // A mode elsewhere may be faster than the bound, which makes this step indefinite.
      if (equation.a > 10 * bound)
        return bound;
      equation.a *= 4;
      continue;
    }
    step.restore_conservation(change);
    for (std::size_t i = 0; i < mode.size(); ++i)
      mode[i] = (mode[i] + change[i]) / size;
    size = norm(discretization, mode, units);
    const double before = std::exchange(rate, equation.a * (1 - 1 / size));
    if (iteration > 0 &&
        (rate > near_bound * bound || std::abs(rate - before) < settled_change * std::max(bound, 10 * -rate)))
      break;
  }
  return std::max(rate, -10 * bound);
}

} // namespace phasefield
