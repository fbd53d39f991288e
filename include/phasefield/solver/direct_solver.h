#pragma once

#include <phasefield/base/sparse_matrix.h>
#include <phasefield/base/vector.h>

namespace phasefield {

/// Overwrites a right-hand side with the solution, by `TrilinosWrappers::SolverDirect`: with MUMPS where
/// Trilinos has it, and otherwise with KLU on one rank. Returns false if the matrix cannot be factored.
/// Collective.
bool solve_directly(const SparseMatrix &off_diagonal, const Vector &diagonal, Vector &right_hand_side);

/// A generous estimate, in bytes, for so many nodes with so many unknowns each.
double direct_solver_memory(int dimension, double n_nodes, double n_blocks);

} // namespace phasefield
