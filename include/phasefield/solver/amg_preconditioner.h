#pragma once

#include <phasefield/solver/preconditioner.h>

namespace phasefield {

/// What ML needs of a Laplacian.
struct AssembledLaplacian {
  /// Without its diagonal.
  SparseMatrix stiffness;
  Vector mass;
  double lambda = 1;
  bool is_stretched = false;
};

/// One V-cycle of Trilinos ML, through `TrilinosWrappers::PreconditionAMG`, for K + lambda M rho. It works in
/// double precision, whatever the arrays hold. ML must be set up anew for each shift, so it follows only
/// large changes.
template <typename Number>
std::unique_ptr<Preconditioner<Number>> make_amg_preconditioner(std::shared_ptr<const AssembledLaplacian>);

PreconditionerFactory<double> amg_factory(const DiffusionProblem &);

} // namespace phasefield
