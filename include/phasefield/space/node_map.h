#pragma once

#include <phasefield/base/partitioner.h>
#include <phasefield/base/vector.h>
#include <phasefield/space/finite_elements.h>
#include <phasefield/space/reference_cell.h>

namespace phasefield {

/// deal.II's degrees of freedom and constraints, copied into flat tables for the loops over cells.
///
/// A node is a degree of freedom that is not constrained. Vectors hold the nodes that a rank owns, so the
/// rest of the program never meets a constraint. A ghosted vector goes on with the nodes of other ranks that
/// our cells need, and then with the values at hanging nodes. A periodic image is the node that it follows.
/// The nodes on an axis of symmetry count as hanging: see axis_constraints.h.
class NodeMap {
public:
  /// Collective.
  NodeMap(const FiniteElements &, const ReferenceCell &, const Domain &, const std::vector<Cell> &);

  const Partitioner &partitioner() const { return layout; }
  std::size_t n_owned() const { return layout.n_owned(); }
  std::size_t ghosted_size() const { return layout.size() + term_starts.size() - 1; }
  std::size_t n_cells() const { return cell_indices.size() / n_per_cell; }
  /// Whether the nodes are numbered for products cell by cell, which are then faster than assembled ones.
  bool suits_matrix_free() const { return has_batch_order; }

  /// Into a ghosted vector, in lexicographic order.
  const int *indices_of(std::size_t cell) const { return &cell_indices[cell * n_per_cell]; }
  bool is_hanging(int index) const { return index >= static_cast<int>(layout.size()); }
  int n_hanging_in(std::size_t cell) const;

  /// Calls `visit(node, weight)` for each node that makes up an entry of a ghosted vector.
  template <typename Visit>
  void for_each_node(int index, const Visit &visit) const {
    if (!is_hanging(index))
      return visit(index, 1.);
    const std::size_t hanging = index - layout.size();
    for (std::size_t k = term_starts[hanging]; k < term_starts[hanging + 1]; ++k)
      visit(terms[k].first, terms[k].second);
  }

  /// Fills the rest of a ghosted vector from its owned nodes. Collective.
  template <typename Number>
  void update_ghosts(Number *ghosted) const;
  /// Its transpose, which leaves the rest undefined. Collective.
  template <typename Number>
  void add_to_owners(Number *ghosted) const;

  /// Collective.
  Vector with_ghosts(const double *owned) const;
  /// The transpose of `with_ghosts`, in place. The maximum ignores hanging nodes. Collective.
  void compress(Vector &ghosted, Partitioner::Operation = Partitioner::Operation::sum) const;

  void gather(std::size_t cell, const Vector &ghosted, double *values) const;
  /// From `batch_size` cells. Lanes past the last cell repeat it.
  void gather(std::size_t first_cell, const Vector &ghosted, Batch *values) const;
  /// The transpose of `gather`: it adds.
  void scatter(std::size_t cell, const double *values, Vector &ghosted) const;

private:
  /// Turns global numbers of nodes into local ones, in the cells and the hanging nodes' terms.
  void localize(std::size_t n_nodes);
  /// `order` lists the owned nodes as they shall be numbered.
  void renumber(const std::vector<int> &order);

  int n_per_cell;
  bool has_batch_order = false;
  Partitioner layout;
  std::vector<int> cell_indices;
  std::vector<std::size_t> term_starts{0};
  std::vector<std::pair<int, double>> terms;
};

} // namespace phasefield
