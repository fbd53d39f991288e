#pragma once

#include <phasefield/space/cell_operator.h>

namespace phasefield {

/// The element matrices of one batch of cells.
///
/// With the nodal rule, two nodes are coupled only if they lie on one grid line of the cell, or, with mixed
/// derivatives, in one grid plane. Only those entries are ever touched.
class CellMatrix {
public:
  CellMatrix(const ReferenceCell &, const NodeMap &);

  void integrate(const CellOperator::Factors &);

  /// Of one cell of the batch, between the local numbers of nodes. Hanging nodes pass their rows and columns
  /// on, which makes C^T A C. The result holds until the next call.
  const std::vector<SparseMatrix::Entry> &entries(std::size_t lane, std::size_t cell);
  /// Those on the diagonal, to a ghosted vector.
  void add_diagonal(std::size_t lane, std::size_t cell, Vector &);

private:
  struct Position {
    int row;
    int column;
  };

  /// As a cell does that is its own periodic neighbour.
  bool repeats_nodes(std::size_t cell) const;
  void condense(std::size_t lane, std::size_t cell);

  const ReferenceCell &reference;
  const NodeMap &nodes;
  int n;
  /// Without and with mixed derivatives.
  std::array<std::vector<Position>, 2> patterns;
  bool has_mixed_derivatives = false;
  std::vector<Batch> values;
  std::vector<SparseMatrix::Entry> result;
};

} // namespace phasefield
