#include <phasefield/equation/iterative_step_solver.h>

#include <phasefield/base/parallel.h>
#include <phasefield/base/text.h>
#include <phasefield/solver/flush_denormals.h>

namespace phasefield {
namespace {

/// A preconditioner is out of date once its diffusivity is this far from a multiple of the true one.
constexpr double min_uniformity = 0.25;
/// It is then rebuilt when the iterations beyond the usual number have cost as much as a rebuild does.
constexpr int usual_iterations = 5;
constexpr int rebuild_cost = 100;
/// The step of a perturbation can be shortened at will, so it is not worth many.
constexpr int max_perturbation_iterations = 60;
/// No time derivative damps the rounding errors of the stress, so they count so many times more.
constexpr double displacement_rounding = 30;

/// The norm of a solution that is made of the fields' rounding errors.
template <typename Number>
double rounding_level(const StepJacobian<Number> &jacobian, const FieldScales &scales) {
  const Discretization &discretization = jacobian.discretization;
  double square = 0;
  for (std::size_t f = jacobian.first_field; f < jacobian.first_field + jacobian.n_fields; ++f) {
    const double unit = jacobian.scalings[discretization.layout.block_of(f) - jacobian.first_block].unit;
    square += std::pow(std::max(scales.latest[f].magnitude() / unit, 1.), 2);
  }
  for (std::size_t r = jacobian.n_field_rows; r < jacobian.rows.size(); ++r)
    square += std::pow(displacement_rounding * jacobian.scalings[r].magnitude / jacobian.scalings[r].unit, 2);
  return 1e-16 * std::sqrt(square * static_cast<double>(discretization.laplacian().global_size));
}

} // namespace

template <typename Number>
IterativeStepSolver<Number>::IterativeStepSolver(
    const Discretization &discretization, const SolverSettings &settings,
    std::unique_ptr<LinearSolver<Number>> krylov,
    const typename PreconditionerSource<Number>::Method &make_factory, bool coarsens_degree)
    : discretization(discretization), max_iterations(settings.max_iterations), tolerance(settings),
      krylov(std::move(krylov)), source{make_factory, make_factory(discretization.diffusion_problem()),
                                        coarsens_degree} {}

template <typename Number>
void IterativeStepSolver<Number>::form_groups(const Linearization &linearization) {
  if (std::exchange(grouped, &linearization) == &linearization)
    return;
  const std::size_t n_fields = discretization.layout.n_fields();
  const WeakForm &form = linearization.form;
  const std::size_t size = linearization.couples_fields() || form.solves_displacement() ? n_fields : 1;
  groups.clear();
  if (form.holds_all_fields()) {
    groups.emplace_back(discretization, form, n_fields, 0, source);
    return;
  }
  for (std::size_t first = 0; first < n_fields; first += size)
    if (size > 1 || !form.equations[discretization.layout.block_of(first)].is_held())
      groups.emplace_back(discretization, form, first, size, source);
}

template <typename Number>
SolveResult IterativeStepSolver<Number>::solve(const StepOperator &step, const FieldScales &known,
                                               const Vector &scales, Vector &residual, Vector &correction) {
  form_groups(step.coefficients.linearization);
  const FlushDenormals flush;
  SolveResult total;
  for (Group &group : groups) {
    group.jacobian.update(step, scales);
    group.preconditioner.update();
    SolveResult result = solve_group(group, step, known, residual, correction);
    const int iterations = total.iterations + result.iterations;
    if (!result.failure.empty() || result.iterations_per_digit > total.iterations_per_digit)
      total = std::move(result);
    total.iterations = iterations;
    if (!total.failure.empty())
      return total;
  }
  if (!step.is_perturbation)
    tolerance.observe(discretization, scales, correction, total.iterations_per_digit);
  return total;
}

template <typename Number>
SolveResult IterativeStepSolver<Number>::solve_group(Group &group, const StepOperator &step,
                                                     const FieldScales &scales, Vector &residual,
                                                     Vector &correction) {
  const StepJacobian<Number> &jacobian = group.jacobian;
  BlockPreconditioner<Number> &preconditioner = group.preconditioner;
  const auto apply = [&](Number *x, Number *result) {
    jacobian.multiply(x, product.data());
    preconditioner.add_mean_penalty(x, product.data());
    preconditioner.apply(product.data(), result);
  };
  const double rounding = rounding_level(jacobian, scales);
  const double given_norm = step.refines_solution ? jacobian.correction_norm(correction)
                            : step.refines_state  ? jacobian.correction_norm(step.equation.implicit_value)
                                                  : 0;
  const int allowed =
      step.is_perturbation ? std::min(max_iterations, max_perturbation_iterations) : max_iterations;
  SolveResult result;
  double reduction = 0;
  double first_norm = 0;
  double target = 0;
  double expected = std::numeric_limits<double>::infinity();
  for (bool is_first = true;; is_first = false) {
    // A solve that needs a whole cycle has waited long enough.
    if (preconditioner.uniformity() < min_uniformity &&
        (group.extra_iterations >= rebuild_cost || result.iterations >= krylov->cycle_length())) {
      preconditioner.rebuild_below(min_uniformity);
      group.extra_iterations = 0;
      expected = std::numeric_limits<double>::infinity();
    }
    jacobian.right_hand_side(residual, product);
    solution.resize(product.size());
    preconditioner.apply(product.data(), solution.data());
    const double norm =
        std::sqrt(parallel::sum(inner_product(solution.data(), solution.data(), solution.size())));
    if (!std::isfinite(norm)) {
      result.failure = "the correction is not finite";
      return result;
    }
    if (is_first) {
      // A poor guess for mu must not excuse an error in the fields.
      first_norm = std::max(jacobian.field_norm(solution), given_norm);
      reduction = tolerance.relative(step, jacobian, preconditioner, first_norm);
      target = std::max(reduction * first_norm, rounding);
      result.digits = std::max(-std::log10(reduction), 1.);
    }
    // A residual that GMRES reduced, and that comes back, is made of rounding errors.
    if (norm <= target || (norm > 30 * expected && norm < 1e4 * rounding))
      return result;

    const auto cycle = krylov->solve(apply, solution, norm, target, allowed - result.iterations);
    result.iterations += cycle.iterations;
    result.iterations_per_digit = result.iterations / result.digits;
    if (preconditioner.uniformity() < min_uniformity)
      group.extra_iterations += std::max(cycle.iterations - usual_iterations, 0);
    jacobian.add_solution(solution, correction);
    expected = cycle.residual;
    // The preconditioner may also overrate the correction, where it leaves out a strong coupling.
    if (is_first && (first_norm < 0.5 * norm || jacobian.n_fields > 1 || jacobian.has_displacement() ||
                     !jacobian.nonlocal.empty()))
      target =
          std::clamp(reduction * std::max(2 * jacobian.field_norm(solution), given_norm), rounding, target);
    if (cycle.residual <= target)
      return result;
    if (!std::isfinite(cycle.residual) || !std::isfinite(first_norm)) {
      result.failure = "the linear solver overflowed";
      return result;
    }
    const bool has_stalled = cycle.iterations == krylov->cycle_length() && !(cycle.residual < 0.9 * norm) &&
                             preconditioner.uniformity() >= min_uniformity;
    if (result.iterations >= allowed || has_stalled) {
      result.failure =
          text("the linear solver reached only ", rounded(cycle.residual / first_norm), " of the wanted ",
               rounded(target / first_norm), " in ", result.iterations,
               result.iterations == 1 ? " iteration" : " iterations", has_stalled ? ", and stalled" : "");
      result.cure = has_stalled ? "" : "raise Solver/Maximum iterations or Solver/Tolerance";
      return result;
    }
    step.residual(&correction, residual);
  }
}

template class IterativeStepSolver<float>;
template class IterativeStepSolver<double>;

} // namespace phasefield
