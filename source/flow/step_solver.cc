#include <phasefield/flow/step_solver.h>

#include <phasefield/base/parallel.h>
#include <phasefield/base/text.h>
#include <phasefield/solver/flush_denormals.h>
#include <phasefield/solver/margins.h>

namespace phasefield {

namespace {

constexpr double least_auto_tolerance = 1e-6;

} // namespace

StepSolver::StepSolver(const Discretization &mesh, const FlowSettings &settings)
    : mesh(mesh), settings(settings) {}

double StepSolver::tolerance(const ScaledSystem &system, const StepEquation<Vector> &equation,
                             double correction) const {
  if (settings.solver_tolerance > 0)
    return settings.solver_tolerance;
  const std::vector<FieldRows> &rows = system.blocks.rows;
  double wanted = scheme_tolerance(equation) *
                  std::min({1., 3 * coupling_margin(rows, mesh.n_nodes()), mobility_margin(rows)});
  // The error in an interface's place must stay a small part of the step's motion, or the predictor keeps it
  // drifting.
  if (const double margin = interface_margin(rows, mesh.n_nodes()); margin < 1 && correction > 0)
    if (const double motion = system.motion(equation); motion > 0)
      wanted = std::min(wanted, 0.2 * margin * std::max(motion / correction, 1.));
  return std::max(wanted, least_auto_tolerance);
}

double StepSolver::scheme_tolerance(const StepEquation<Vector> &equation) const {
  // With a constant step the correction is as large as the scheme's own error, which the solver must not add
  // to.
  if (!settings.has_adaptive_steps)
    return 1e-3;
  // The next predictor multiplies the solver's error by up to 2^(k + 1).
  return std::min(0.1, std::ldexp(1.6, -equation.order - 1)) / equation.beta *
         (n_careful_steps > 0 ? 0.1 : 1);
}

/// A field that has been constant takes the size of its first change.
Vector StepSolver::positive_scales(const StepTerms &terms, const FieldScales &known,
                                   const Vector &correction) const {
  Vector scales(mesh.model.fields.size());
  for (std::size_t f = 0; f < scales.size(); ++f) {
    scales[f] = known.of(f);
    if (known.has_been_flat(f)) {
      for (std::size_t i = 0; i < mesh.n_nodes(); ++i)
        scales[f] = std::max({scales[f], std::abs(mesh.field(residual, f)[i]) / terms.equation.a,
                              std::abs(mesh.field(correction, f)[i])});
      scales[f] = parallel::max(scales[f]);
    }
  }
  const double largest = *std::max_element(scales.begin(), scales.end());
  std::replace(scales.begin(), scales.end(), 0., largest > 0 ? 1e-10 * largest : 1.);
  return scales;
}

std::string StepSolver::solve(const StepTerms &terms, bool are_coupled, const FieldScales &known,
                              bool starts_from_zero, Vector &correction) {
  const std::size_t n_fields = mesh.model.fields.size();
  const std::size_t group = are_coupled ? n_fields : 1;
  if (systems.size() != n_fields / group) {
    systems.clear();
    for (std::size_t first = 0; first < n_fields; first += group)
      systems.emplace_back(mesh, first, group);
  }
  terms.residual(starts_from_zero ? nullptr : &correction, residual);
  const Vector scales = positive_scales(terms, known, correction);
  const FlushDenormals flush;
  for (ScaledSystem &system : systems) {
    system.assemble(terms, scales);
    if (std::string failure = refine(system, terms, known, correction); !failure.empty())
      return failure;
  }
  if (settings.has_adaptive_steps && settings.solver_tolerance == 0)
    watch_for_feedback(scales, correction);
  return {};
}

/// Solver error that grows through the predictor changes sign at every step, and would hold the steps short
/// for ever.
void StepSolver::watch_for_feedback(const Vector &scales, const Vector &correction) {
  const std::size_t n = mesh.n_nodes();
  last_corrections.resize(scales.size(), Floats(n));
  Vector sums;
  for (std::size_t f = 0; f < scales.size(); ++f) {
    const double *d = mesh.field(correction, f);
    const double factor = 1 / scales[f];
    float *last = last_corrections[f].data();
    float mixed = 0;
    float squares = 0;
#pragma omp simd reduction(+ : mixed, squares)
    for (std::size_t i = 0; i < n; ++i) {
      const auto value = static_cast<float>(factor * d[i]);
      mixed += value * last[i];
      squares += value * value + last[i] * last[i];
      last[i] = value;
    }
    sums.insert(sums.end(), {mixed, squares});
  }
  parallel::sum(sums);
  --n_careful_steps;
  for (std::size_t f = 0; f < scales.size(); ++f)
    if (sums[2 * f] < -0.35 * sums[2 * f + 1])
      n_careful_steps = 3;
}

std::string StepSolver::refine(ScaledSystem &system, const StepTerms &terms, const FieldScales &scales,
                               Vector &correction) {
  const auto apply = [&](float *x, float *result) {
    system.blocks.multiply(x, product.data());
    system.blocks.precondition(product.data(), result);
  };
  double wanted = 0;
  const double rounding = system.rounding_level(scales);
  double first_norm = 0;
  double target = 0;
  double expected = std::numeric_limits<double>::infinity();
  for (int used = 0;;) {
    system.scale_residual(residual, product);
    solution.resize(product.size());
    system.blocks.precondition(product.data(), solution.data());
    const double norm = Gmres::norm(solution);
    if (!std::isfinite(norm))
      return "the correction is not finite";
    if (used == 0) {
      // A poor guess for mu must not excuse an error in the fields.
      first_norm = system.blocks.field_norm(solution);
      wanted = tolerance(system, terms.equation, first_norm);
      target = std::max(wanted * first_norm, rounding);
    }
    // A residual that GMRES reduced, and that comes back, is made of rounding errors.
    if (norm <= target || (norm > 30 * expected && norm < 1e4 * rounding))
      return {};

    const Gmres::Result result = gmres.solve(apply, solution, norm, target, settings.most_iterations - used);
    used += result.iterations;
    n_iterations += result.iterations;
    system.add_solution(solution, correction);
    expected = result.residual;
    if (used == result.iterations && first_norm < 0.5 * norm)
      target = std::clamp(wanted * 2 * system.blocks.field_norm(solution), rounding, target);
    if (result.residual <= target)
      return {};
    const bool has_stalled = result.iterations == Gmres::longest_cycle && !(result.residual < 0.9 * norm);
    if (used >= settings.most_iterations || has_stalled || !std::isfinite(result.residual))
      return text("the linear solver reached only ", rounded(result.residual / first_norm), " of the wanted ",
                  rounded(target / first_norm), " in ", used, used == 1 ? " iteration" : " iterations",
                  has_stalled ? ", and stalled" : "; raise Solver/Maximum iterations or Solver/Tolerance");
    terms.residual(&correction, residual);
  }
}

} // namespace phasefield
