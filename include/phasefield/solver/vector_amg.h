#pragma once

#include <phasefield/base/sparse_matrix.h>
#include <phasefield/base/vector.h>

#include <memory>

namespace phasefield {

/// Trilinos ML, through `TrilinosWrappers::PreconditionAMG`, for a symmetric matrix with several unknowns at
/// each node. The matrix may be singular, as that of a free body is. All functions are collective.
class VectorAmg {
public:
  /// The matrix has the unknowns of a node together, and all vectors have one component after the other.
  /// The coarse levels keep the `modes`, which cost next to no energy: in elasticity, the rigid-body modes.
  /// `fixed` lists, for each component, the nodes at which the solution is zero.
  VectorAmg(SparseMatrix, const std::vector<Vector> &modes, const std::vector<std::vector<int>> &fixed,
            bool is_stretched);
  ~VectorAmg();

  /// One cycle.
  void apply(const double *right_hand_side, double *solution);

private:
  struct Data;
  std::unique_ptr<Data> data;
};

} // namespace phasefield
