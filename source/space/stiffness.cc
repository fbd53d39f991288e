#include <phasefield/space/stiffness.h>

#include <phasefield/base/parallel.h>

namespace phasefield {

SparseMatrix linear_interpolation(const NodeMap &linear, const Space &space) {
  const NodeMap &nodes = space.nodes();
  const ReferenceCell &reference = space.reference();
  // Each node takes its row from one cell in which it does not hang, on the highest rank that has one.
  Vector writer(nodes.ghosted_size(), -1);
  const auto for_each_node = [&](const auto &visit) {
    for (std::size_t c = 0; c < nodes.n_cells(); ++c)
      for (int i = 0; i < reference.n_nodes; ++i)
        if (const int index = nodes.indices_of(c)[i]; !nodes.is_hanging(index))
          visit(c, i, index);
  };
  const double rank = parallel::rank();
  for_each_node([&](std::size_t, int, int node) { writer[node] = rank; });
  nodes.compress(writer, Partitioner::Operation::max);
  writer = nodes.with_ghosts(writer.data());

  std::vector<SparseMatrix::Entry> entries;
  for_each_node([&](std::size_t c, int i, int node) {
    if (writer[node] != rank)
      return;
    writer[node] = -1;
    for (int v = 0; v < 1 << reference.dimension; ++v) {
      double value = 1;
      for (int d = 0; d < reference.dimension; ++d)
        value *= (v >> d & 1) != 0 ? reference.points[i][d] : 1 - reference.points[i][d];
      if (value != 0)
        linear.for_each_node(linear.indices_of(c)[v], [&](int vertex, double weight) {
          entries.push_back({nodes.partitioner().global_index(node),
                             linear.partitioner().global_index(vertex), weight * value});
        });
    }
  });
  return {std::move(entries), nodes.n_owned(), linear.n_owned()};
}

SparseMatrix assemble_stiffness(const CellQuadrature &quadrature, const CellValues &diffusivity) {
  const CellCoefficients coefficients{diffusivity.empty() ? 1. : 0., diffusivity, {}};
  return CellOperator(quadrature, coefficients).off_diagonal();
}

Coarsening linear_elements(const Space &space, const CellQuadrature *quadrature,
                           const CellValues &diffusivity) {
  const Space linear(space.forest(), 1);
  const CellQuadrature linear_quadrature(linear);
  return {assemble_stiffness(linear_quadrature, quadrature
                                                    ? quadrature->cell_means(diffusivity, linear_quadrature)
                                                    : CellValues()),
          linear_interpolation(linear.nodes(), space)};
}

} // namespace phasefield
