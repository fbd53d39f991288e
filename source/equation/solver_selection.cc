#include <phasefield/equation/solver_selection.h>

#include <phasefield/base/parallel.h>
#include <phasefield/base/text.h>
#include <phasefield/solver/direct_solver.h>

namespace phasefield {
namespace {

/// What either iterative method takes for a digit where it works well.
constexpr double usual_iterations = 3;
/// An iteration with ML, its set-up included, over one with the tuned cycle.
constexpr double amg_iteration_cost = 10;
/// A failure counts as this many iterations for a digit.
constexpr double failure_iterations = 100;
/// The share of the last solve in a method's expected cost, and the share that is forgotten at each solve by
/// another method.
constexpr double learning_rate = 0.25;
constexpr double forgetting_rate = 0.02;
/// `auto` never spends more than this on a factorization, nor more than this share of the memory.
constexpr double max_direct_cost = 1.5e4;
constexpr double max_direct_memory_share = 0.5;
/// Above this, shorter steps are a cheaper cure for uneven errors than a factorization is.
constexpr double small_direct_cost = 1500;

/// In iterations of the tuned cycle. Nested dissection takes n operations in 1D, n^1.5 in 2D, and n^2 in 3D.
double direct_cost(const Discretization &discretization) {
  const auto n = static_cast<double>(discretization.space.n_global_nodes());
  const auto n_blocks = static_cast<double>(discretization.layout.n_blocks());
  const std::array<double, 3> for_each_node{50, 7 * std::sqrt(n), 0.7 * n};
  return 100 + n_blocks * n_blocks * for_each_node.at(discretization.space.domain().dimension - 1);
}

std::size_t number(SolverMethod method) {
  return static_cast<std::size_t>(method);
}

} // namespace

void SolverSelection::release() {
  solvers = {};
}

double SolverSelection::expected_cost(SolverMethod method, const Discretization &discretization) const {
  if (method == SolverMethod::direct)
    return direct_cost(discretization) / digits * (1 + extra_iterations[number(method)]);
  return (usual_iterations + extra_iterations[number(method)]) *
         (method == SolverMethod::amg ? amg_iteration_cost : 1);
}

std::vector<SolverMethod> SolverSelection::candidates(const Discretization &discretization) const {
  if (settings.method)
    return {*settings.method};
  std::vector<SolverMethod> methods{SolverMethod::multigrid, SolverMethod::amg};
  if ((direct_cost(discretization) <= max_direct_cost || settings.factors_at_any_cost) &&
      direct_solver_memory(discretization.space.domain().dimension, discretization.space.n_global_nodes(),
                           discretization.layout.n_blocks()) <=
          max_direct_memory_share * settings.available_memory)
    methods.push_back(SolverMethod::direct);
  std::stable_sort(methods.begin(), methods.end(), [&](SolverMethod a, SolverMethod b) {
    return expected_cost(a, discretization) < expected_cost(b, discretization);
  });
  if (n_direct_first > 0 && direct_cost(discretization) <= small_direct_cost)
    std::stable_partition(methods.begin(), methods.end(),
                          [](SolverMethod method) { return method == SolverMethod::direct; });
  return methods;
}

void SolverSelection::record(SolverMethod method, const SolveResult &result) {
  n_iterations += result.iterations;
  n_solves[number(method)] += result.failure.empty() ? 1 : 0;
  if (method != SolverMethod::direct)
    digits = result.digits;
  const double iterations =
      std::max(result.iterations_per_digit, result.failure.empty() ? 0 : failure_iterations);
  for (std::size_t m = 0; m < extra_iterations.size(); ++m)
    if (m == number(method))
      extra_iterations[m] +=
          learning_rate * (std::max(iterations - usual_iterations, 0.) - extra_iterations[m]);
    else
      extra_iterations[m] *= 1 - forgetting_rate;
}

void SolverSelection::announce(SolverMethod method, double time, const std::string &reason) {
  if (!settings.method && !std::exchange(was_announced[number(method)], true))
    notes.push_back(text("Solver: at t = ", time, ", ", reason, ". Moving on to ",
                         solver_method_names[number(method)], ", for as long as that is faster."));
}

/// A field that has been constant takes the size of its first change.
Vector SolverSelection::positive_scales(const StepOperator &step, const FieldScales &known,
                                        const Vector &correction) const {
  const Discretization &discretization = step.discretization;
  const FieldLayout &layout = discretization.layout;
  Vector scales(layout.n_fields());
  for (std::size_t f = 0; f < scales.size(); ++f) {
    scales[f] = known.of(f);
    if (known.has_been_flat(f)) {
      const std::size_t balance = layout.potential_of(f).value_or(layout.block_of(f));
      const double response = step.typical_response(balance, layout.block_of(f));
      const double *excess = discretization.block(residual, balance);
      for (std::size_t i = 0; i < discretization.n_nodes() && response > 0; ++i)
        scales[f] = std::max(
            {scales[f], std::abs(excess[i]) / response, std::abs(discretization.field(correction, f)[i])});
      scales[f] = parallel::max(scales[f] > 0 ? std::max(scales[f], FieldScales::negligible) : 0);
    }
  }
  const double largest = *std::max_element(scales.begin(), scales.end());
  // The others may make a steady field leap, which would overflow single precision in too small a unit.
  for (std::size_t f = 0; f < scales.size(); ++f)
    if (discretization.model.fields[f].is_steady() && known.has_been_flat(f) && step.equation.a > 0 &&
        largest > 0)
      scales[f] = std::max(scales[f], 1e-6 * largest);
    else if (scales[f] == 0)
      scales[f] = largest > 0 ? 1e-10 * largest : 1;
  return scales;
}

SolveResult SolverSelection::solve(const StepOperator &step, const FieldScales &known, bool starts_from_zero,
                                   Vector &correction) {
  const Vector first_guess = starts_from_zero ? Vector() : correction;
  SolveResult result;
  std::string reason;
  for (const SolverMethod method : candidates(step.discretization)) {
    if (!result.failure.empty())
      correction = starts_from_zero ? Vector(correction.size()) : first_guess;
    else if (n_direct_first > 0 && method == SolverMethod::direct)
      reason = "the iterative methods are not accurate enough in a nearly pure phase";
    else if (method != SolverMethod::multigrid)
      reason = text("multigrid crawls, with ", rounded(usual_iterations + extra_iterations[0]),
                    " iterations for each digit");
    announce(method, step.equation.new_time, reason);

    step.residual(starts_from_zero ? nullptr : &correction, residual);
    std::unique_ptr<StepSolver> &solver = solvers[number(method)];
    if (!solver)
      solver = StepSolver::create(method, step.discretization, settings);
    result = solver->solve(step, known, positive_scales(step, known, correction), residual, correction);
    // `solves` counts those of the time steps, and a perturbation's say nothing of their cost.
    if (step.is_perturbation) {
      n_iterations += result.iterations;
      return result;
    }
    record(method, result);
    if (result.failure.empty())
      break;
    reason = text(solver_method_names[number(method)], " failed: ", result.failure);
  }
  n_direct_first = std::max(n_direct_first - 1, 0);
  if (settings.method && !result.cure.empty())
    result.cure += ", or set Solver/Method = auto";
  return result;
}

} // namespace phasefield
