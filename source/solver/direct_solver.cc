#include <phasefield/solver/direct_solver.h>

#include <phasefield/base/parallel.h>
#include <phasefield/solver/epetra_matrix.h>

#include <deal.II/lac/trilinos_solver.h>
#include <deal.II/lac/trilinos_sparse_matrix.h>
#include <deal.II/lac/trilinos_vector.h>

#include <Amesos.h>

#include <iostream>

namespace phasefield {

namespace {

namespace Trilinos = dealii::TrilinosWrappers;

/// Amesos prints its errors besides returning them.
class SilencedErrors {
public:
  SilencedErrors() : buffer(std::cerr.rdbuf(nullptr)) {}
  ~SilencedErrors() { std::cerr.rdbuf(buffer); }
  SilencedErrors(const SilencedErrors &) = delete;
  SilencedErrors &operator=(const SilencedErrors &) = delete;

private:
  std::streambuf *buffer;
};

bool solve_with(const std::string &package, const Trilinos::SparseMatrix &matrix,
                const Trilinos::MPI::Vector &known, Trilinos::MPI::Vector &solution) {
  if (!Amesos().Query(package))
    return false;
  const SilencedErrors silence;
  dealii::SolverControl control;
  Trilinos::SolverDirect solver(control, Trilinos::SolverDirect::AdditionalData(false, package));
  try {
    solver.solve(matrix, solution, known);
  } catch (const dealii::ExceptionBase &) {
    return false;
  }
  return true;
}

} // namespace

bool solve_directly(const SparseMatrix &off_diagonal, const Vector &diagonal, Vector &right_hand_side) {
  Trilinos::SparseMatrix matrix;
  matrix.reinit(to_epetra(off_diagonal, &diagonal));
  Trilinos::MPI::Vector known(matrix.locally_owned_range_indices(), MPI_COMM_WORLD);
  Trilinos::MPI::Vector solution = known;
  std::copy(right_hand_side.begin(), right_hand_side.end(), known.begin());

  // MUMPS also fails if pivoting fills more entries than it had foreseen, which KLU does not mind.
  if (!solve_with("Amesos_Mumps", matrix, known, solution) &&
      !solve_with("Amesos_Klu", matrix, known, solution))
    return false;
  std::copy(solution.begin(), solution.end(), right_hand_side.begin());
  return !parallel::any(!all_finite(right_hand_side.data(), right_hand_side.size()));
}

/// Nested dissection fills a band in 1D, n log n entries in 2D and n^(4/3) in 3D.
double direct_solver_memory(int dimension, double n_nodes, double n_blocks) {
  const std::array<double, 3> entries_in_a_row{16, 8 * std::log2(n_nodes + 1), 30 * std::cbrt(n_nodes)};
  return 16 * n_nodes * n_blocks * n_blocks * entries_in_a_row.at(dimension - 1);
}

} // namespace phasefield
