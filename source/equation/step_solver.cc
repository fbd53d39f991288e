#include <phasefield/equation/step_solver.h>

#include <phasefield/equation/iterative_step_solver.h>
#include <phasefield/solver/dealii_gmres.h>
#include <phasefield/solver/direct_solver.h>
#include <phasefield/solver/multigrid_preconditioner.h>
#include <phasefield/solver/single_precision_gmres.h>

namespace phasefield {
namespace {

/// Assembles and factors the Jacobian of all fields at every step.
class DirectStepSolver final : public StepSolver {
public:
  SolveResult solve(const StepOperator &step, const FieldScales & /*known*/, const Vector &scales,
                    Vector &residual, Vector &correction) override {
    const Discretization &discretization = step.discretization;
    const WeakForm &form = step.coefficients.linearization.form;
    const std::size_t first_field = form.holds_all_fields() ? form.layout.n_fields() : 0;
    StepJacobian<double> jacobian(discretization, form, first_field, form.layout.n_fields() - first_field);
    jacobian.update(step, scales);
    AlignedVector<double> right_hand_side;
    jacobian.right_hand_side(residual, right_hand_side);
    Vector solution = jacobian.packed(right_hand_side);
    std::vector<SparseMatrix::Entry> entries = jacobian.off_diagonal();
    Vector diagonal = jacobian.diagonal();
    jacobian.nonlocal.add_border(entries, diagonal, solution);
    SolveResult result;
    result.iterations = 1;
    if (solve_directly({std::move(entries), diagonal.size(), diagonal.size()}, diagonal, solution))
      jacobian.add_solution(jacobian.padded(solution), correction);
    else
      result.failure = "the step's matrix cannot be factored";
    return result;
  }
};

} // namespace

std::unique_ptr<StepSolver> StepSolver::create(SolverMethod method, const Discretization &discretization,
                                               const SolverSettings &settings) {
  switch (method) {
  case SolverMethod::multigrid:
    return std::make_unique<IterativeStepSolver<float>>(
        discretization, settings, std::make_unique<SinglePrecisionGmres>(),
        [levels = settings.coarse_levels](const DiffusionProblem &problem) {
          return multigrid_factory(problem, levels);
        },
        true);
  case SolverMethod::amg:
    return std::make_unique<IterativeStepSolver<double>>(discretization, settings,
                                                         std::make_unique<DealiiGmres>(), amg_factory, false);
  case SolverMethod::direct:
    break;
  }
  return std::make_unique<DirectStepSolver>();
}

} // namespace phasefield
