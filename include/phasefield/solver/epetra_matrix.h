#pragma once

#include <phasefield/base/sparse_matrix.h>

#include <Epetra_CrsMatrix.h>

namespace phasefield {

/// Throws RunError if a call of Trilinos has returned an error.
void check_trilinos(int status);

/// A copy for Trilinos, times `scale`. `diagonal`, if given, is added. Collective.
Epetra_CrsMatrix to_epetra(const SparseMatrix &, const std::vector<double> *diagonal, double scale = 1);

} // namespace phasefield
