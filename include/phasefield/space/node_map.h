#pragma once

#include <phasefield/base/halo.h>
#include <phasefield/base/vector.h>
#include <phasefield/mesh/forest.h>
#include <phasefield/space/hanging_nodes.h>

namespace phasefield {

/// Which nodes each cell has. Vectors hold the independent nodes that a rank owns. Hanging nodes are
/// interpolated on the way to a cell, and periodic images are one node, so there are no constraints to apply.
class NodeMap {
public:
  NodeMap(const Forest &, int degree);

  const ReferenceCell &reference() const { return element->reference; }
  const HangingNodes &hanging() const { return element->hanging; }
  const Halo &halo() const { return exchange; }
  std::size_t n_owned() const { return exchange.n_owned(); }
  std::size_t n_cells() const { return codes.size(); }
  int hanging_code(std::size_t cell) const { return codes[cell]; }
  const int *nodes_of(std::size_t cell) const { return &cell_nodes[cell * reference().n_nodes]; }

  /// The owned values, followed by those of other ranks that our cells need. Collective.
  Vector with_ghosts(const double *owned) const;
  /// Merges the ghosts into their owners, and drops them. Collective.
  void collect(Vector &ghosted, Halo::Combine = Halo::Combine::sum) const;

  void gather(std::size_t cell, const Vector &ghosted, double *values) const;
  /// From `batch_size` cells. Lanes past the last cell repeat it.
  void gather(std::size_t first_cell, const Vector &ghosted, std::vector<Batch> &values) const;
  /// The transpose of `gather`. It overwrites `values`.
  void scatter(std::size_t cell, double *values, Vector &ghosted) const;
  void scatter(std::size_t first_cell, const std::vector<Batch> &values, Vector &ghosted) const;

  /// Over all ranks. Collective.
  double count_hanging_nodes() const;

private:
  struct Element {
    Element(int dimension, int degree) : reference(dimension, degree), hanging(reference) {}
    ReferenceCell reference;
    HangingNodes hanging;
  };
  static const Element &shared_element(int dimension, int degree);

  const Element *element;
  Halo exchange;
  std::vector<int> cell_nodes;
  std::vector<std::int16_t> codes;
};

} // namespace phasefield
