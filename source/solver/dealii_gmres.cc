#include <phasefield/solver/dealii_gmres.h>

#include <deal.II/base/partitioner.h>
#include <deal.II/lac/la_parallel_vector.h>
#include <deal.II/lac/precondition.h>
#include <deal.II/lac/solver_gmres.h>

namespace phasefield {
namespace {

using DealiiVector = dealii::LinearAlgebra::distributed::Vector<double>;

/// The recurrence for the residual does not see rounding, so the caller must check it after this reduction.
constexpr double best_reduction = 1e-8;
/// `SinglePrecisionGmres` adds its last residual to the solution, which gains about this factor. The same
/// target must give the same error here.
constexpr double last_sweep_gain = 0.3;

struct OperatorAdapter {
  void vmult(DealiiVector &result, const DealiiVector &x) const {
    // GMRES starts by applying the operator to its first guess, which is zero.
    if (x.l1_norm() == 0)
      result = 0;
    else // Only the padding is written to, and it is zero again afterwards.
      apply(const_cast<double *>(x.begin()), result.begin());
  }

  const DealiiGmres::Operator &apply;
};

} // namespace

auto DealiiGmres::solve(const Operator &apply, AlignedVector<double> &vector, double initial_residual,
                        double target, int max_iterations) -> Result {
  const auto layout = std::make_shared<dealii::Utilities::MPI::Partitioner>(vector.size(), 0, MPI_COMM_WORLD);
  DealiiVector right_hand_side(layout);
  DealiiVector solution(layout);
  std::copy(vector.begin(), vector.end(), right_hand_side.begin());

  dealii::IterationNumberControl control(
      std::min(max_iterations, cycle_length()),
      std::max(last_sweep_gain * target, best_reduction * initial_residual), false, false);
  // The default pool would keep its vectors for ever, and past a change of the mesh.
  dealii::PrimitiveVectorMemory<DealiiVector> memory;
  dealii::SolverGMRES<DealiiVector> gmres(
      control, memory, dealii::SolverGMRES<DealiiVector>::AdditionalData(cycle_length() + 2));
  try {
    gmres.solve(OperatorAdapter{apply}, solution, right_hand_side, dealii::PreconditionIdentity());
  } catch (const dealii::SolverControl::NoConvergence &failure) {
    return {static_cast<int>(failure.last_step), failure.last_residual};
  }
  std::copy(solution.begin(), solution.end(), vector.begin());
  return {static_cast<int>(control.last_step()), std::max(control.last_value(), 1e-10 * initial_residual)};
}

} // namespace phasefield
