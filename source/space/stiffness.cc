#include <phasefield/space/stiffness.h>

#include <phasefield/base/parallel.h>
#include <phasefield/space/cell_geometry.h>

#include <map>

namespace phasefield {
namespace {

/// A cell's matrix, dense.
class CellMatrix {
public:
  explicit CellMatrix(const NodeMap &nodes)
      : reference(nodes.reference()), hanging(nodes.hanging()), n(reference.n_nodes), entries(n * n) {}

  double operator()(int i, int j) const { return entries[i * n + j]; }
  void clear() { std::fill(entries.begin(), entries.end(), 0); }

  /// Adds factor du/da dv/db at a node.
  void add(int node, int a, int b, double factor) {
    const int along_a = reference.index_along(node, a);
    const int along_b = reference.index_along(node, b);
    const int stride_a = reference.stride(a);
    const int stride_b = reference.stride(b);
    for (int i = 0; i <= reference.degree; ++i) {
      double *row = &entries[(node + (i - along_a) * stride_a) * n + node - along_b * stride_b];
      const double scaled = factor * reference.weights[node] * reference.derivative(along_a, i);
      for (int j = 0; j <= reference.degree; ++j)
        row[j * stride_b] += scaled * reference.derivative(along_b, j);
    }
  }

  /// Replaces K by C^T K C.
  void condense(int code) {
    for (int pass = 0; pass < 2 && code != 0; ++pass) {
      for (int i = 0; i < n; ++i)
        hanging.distribute(code, &entries[i * n]);
      for (int i = 0; i < n; ++i)
        for (int j = 0; j < i; ++j)
          std::swap(entries[i * n + j], entries[j * n + i]);
    }
  }

private:
  const ReferenceCell &reference;
  const HangingNodes &hanging;
  int n;
  Vector entries;
};

/// An entry of a rectangular cell's matrix, in parts that the conductance of each direction multiplies.
struct RectangularEntry {
  int row;
  int column;
  Point parts;
};

const std::vector<RectangularEntry> &rectangular_entries(const NodeMap &nodes, int code) {
  const ReferenceCell &reference = nodes.reference();
  static std::map<std::array<int, 3>, std::vector<RectangularEntry>> known;
  const auto [place, is_new] = known.try_emplace({reference.dimension, reference.degree, code});
  if (!is_new)
    return place->second;
  std::vector<CellMatrix> parts(3, CellMatrix(nodes));
  for (int d = 0; d < reference.dimension; ++d) {
    for (int node = 0; node < reference.n_nodes; ++node)
      parts[d].add(node, d, d, 1);
    parts[d].condense(code);
  }
  for (int i = 0; i < reference.n_nodes; ++i)
    for (int j = 0; j < i; ++j)
      if (const Point entry{parts[0](i, j), parts[1](i, j), parts[2](i, j)}; length(entry) > 1e-14)
        place->second.push_back({i, j, entry});
  return place->second;
}

std::vector<int> global_nodes(const NodeMap &nodes, std::size_t cell) {
  std::vector<int> indices(nodes.nodes_of(cell), nodes.nodes_of(cell) + nodes.reference().n_nodes);
  for (int &index : indices)
    index = nodes.halo().global_index(index);
  return indices;
}

SparseMatrix linear_interpolation(const NodeMap &linear, const NodeMap &nodes) {
  const ReferenceCell &reference = nodes.reference();
  const int n_vertices = linear.reference().n_nodes;
  // Each node takes its row from one cell in which it does not hang, on the highest rank that has one.
  Vector writer(nodes.halo().size(), -1);
  const auto for_each_free_node = [&](const auto &visit) {
    for (std::size_t c = 0; c < nodes.n_cells(); ++c)
      for (int i = 0; i < reference.n_nodes; ++i)
        if (!nodes.hanging().is_hanging(nodes.hanging_code(c), i))
          visit(c, i, nodes.nodes_of(c)[i]);
  };
  const double rank = parallel::rank();
  for_each_free_node([&](std::size_t, int, int node) { writer[node] = rank; });
  nodes.collect(writer, Halo::Combine::max);
  writer = nodes.with_ghosts(writer.data());

  std::vector<SparseMatrix::Entry> entries;
  for_each_free_node([&](std::size_t c, int i, int node) {
    if (writer[node] != rank)
      return;
    writer[node] = -1;
    std::array<double, 8> weights{1};
    for (int d = 0; d < reference.dimension; ++d)
      for (int v = 0; v < 1 << d; ++v) {
        weights[v + (1 << d)] = weights[v] * reference.points[i][d];
        weights[v] *= 1 - reference.points[i][d];
      }
    linear.hanging().distribute(linear.hanging_code(c), weights.data());
    for (int v = 0; v < n_vertices; ++v)
      if (weights[v] != 0)
        entries.push_back(
            {nodes.halo().global_index(node), linear.halo().global_index(linear.nodes_of(c)[v]), weights[v]});
  });
  return {std::move(entries), nodes.n_owned(), linear.n_owned()};
}

} // namespace

SparseMatrix assemble_stiffness(const Domain &domain, const std::vector<Cell> &cells, const NodeMap &nodes) {
  const ReferenceCell &reference = nodes.reference();
  const int dimension = reference.dimension;
  CellGeometry geometry(domain, reference);
  CellMatrix matrix(nodes);
  std::vector<SparseMatrix::Entry> entries;
  entries.reserve(cells.size() * reference.n_nodes * (dimension * reference.degree + 1));
  for (std::size_t c = 0; c < cells.size(); ++c) {
    const std::vector<int> indices = global_nodes(nodes, c);
    const auto couple = [&](int i, int j, double value) {
      if (indices[i] != indices[j]) {
        entries.push_back({indices[i], indices[j], value});
        entries.push_back({indices[j], indices[i], value});
      }
    };
    if (domain.trees[cells[c].tree].is_rectangular) {
      const Frame frame = geometry.rectangular_frame(cells[c]);
      const Point conductances{frame.conductance(0, 0), frame.conductance(1, 1), frame.conductance(2, 2)};
      for (const RectangularEntry &entry : rectangular_entries(nodes, nodes.hanging_code(c)))
        couple(entry.row, entry.column, dot(conductances, entry.parts));
      continue;
    }
    const std::vector<Frame> &frames = geometry.frames(cells[c]);
    matrix.clear();
    for (int node = 0; node < reference.n_nodes; ++node)
      for (int a = 0; a < dimension; ++a)
        for (int b = 0; b < dimension; ++b)
          matrix.add(node, a, b, frames[node].conductance(a, b));
    matrix.condense(nodes.hanging_code(c));
    for (int i = 0; i < reference.n_nodes; ++i)
      for (int j = 0; j < i; ++j)
        if (std::abs(matrix(i, j)) > 1e-14 * std::min(matrix(i, i), matrix(j, j)))
          couple(i, j, matrix(i, j));
  }
  return {std::move(entries), nodes.n_owned(), nodes.n_owned()};
}

Coarsening linear_elements(const Space &space) {
  const NodeMap linear(space.forest(), 1);
  return {assemble_stiffness(space.domain(), space.cells(), linear),
          linear_interpolation(linear, space.nodes())};
}

} // namespace phasefield
