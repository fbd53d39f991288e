#include <phasefield/space/cell_matrix.h>

namespace phasefield {
namespace {

/// Beside the diagonal, an entry this small is a zero that was rounded.
constexpr double negligible = 1e-14;

bool is_significant(double entry, double row_diagonal, double column_diagonal) {
  return std::abs(entry) > negligible * std::min(std::abs(row_diagonal), std::abs(column_diagonal));
}

/// The basis functions whose value or derivative at a point is not zero, and those numbers.
struct Stencil {
  Stencil(const ReferenceCell &reference, int point, int kind) : first(point) {
    static constexpr double one = 1;
    values = &one;
    if (kind == 0)
      return;
    const int along = reference.index_along(point, kind - 1);
    size = reference.degree + 1;
    stride = reference.stride(kind - 1);
    first -= along * stride;
    values = &reference.derivative.entries[along * size];
  }

  int first;
  int stride = 0;
  int size = 1;
  const double *values;
};

} // namespace

CellMatrix::CellMatrix(const ReferenceCell &reference, const NodeMap &nodes)
    : reference(reference), nodes(nodes), n(reference.n_nodes), values(n * n) {
  for (int i = 0; i < n; ++i)
    for (int j = 0; j < n; ++j) {
      int n_different = 0;
      for (int d = 0; d < reference.dimension; ++d)
        n_different += reference.index_along(i, d) != reference.index_along(j, d);
      for (const int mixed : {0, 1})
        if (n_different <= 1 + mixed)
          patterns[mixed].push_back({i, j});
    }
}

void CellMatrix::integrate(const CellOperator::Factors &factors) {
  for (const auto [i, j] : patterns[has_mixed_derivatives])
    values[i * n + j] = Batch{};
  has_mixed_derivatives = false;
  const Batch *factor = factors.values.data();
  for (const auto [test, trial] : factors.pairs) {
    has_mixed_derivatives = has_mixed_derivatives || (test != trial && test != 0 && trial != 0);
    for (int point = 0; point < n; ++point, ++factor) {
      const Stencil rows(reference, point, test);
      const Stencil columns(reference, point, trial);
      for (int i = 0; i < rows.size; ++i) {
        Batch *row = &values[(rows.first + i * rows.stride) * n + columns.first];
        for (int j = 0; j < columns.size; ++j)
          row[j * columns.stride] += rows.values[i] * columns.values[j] * *factor;
      }
    }
  }
  if (factors.top_modes)
    for (const auto [i, j] : patterns[0])
      values[i * n + j] +=
          reference.to_legendre(n - 1, i) * reference.to_legendre(n - 1, j) * *factors.top_modes;
}

const std::vector<SparseMatrix::Entry> &CellMatrix::entries(std::size_t lane, std::size_t cell) {
  result.clear();
  if (nodes.n_hanging_in(cell) > 0) {
    condense(lane, cell);
    return result;
  }
  const int *indices = nodes.indices_of(cell);
  for (const auto [i, j] : patterns[has_mixed_derivatives])
    if (const double value = values[i * n + j][lane];
        is_significant(value, values[i * n + i][lane], values[j * n + j][lane]))
      result.push_back({indices[i], indices[j], value});
  return result;
}

void CellMatrix::add_diagonal(std::size_t lane, std::size_t cell, Vector &diagonal) {
  if (nodes.n_hanging_in(cell) == 0 && !repeats_nodes(cell)) {
    for (int i = 0; i < n; ++i)
      diagonal[nodes.indices_of(cell)[i]] += values[i * n + i][lane];
    return;
  }
  for (const SparseMatrix::Entry &entry : entries(lane, cell))
    if (entry.row == entry.column)
      diagonal[entry.row] += entry.value;
}

bool CellMatrix::repeats_nodes(std::size_t cell) const {
  std::array<int, 8> vertices{};
  for (int v = 0; v < 1 << reference.dimension; ++v) {
    int node = 0;
    for (int d = 0; d < reference.dimension; ++d)
      node += (v >> d & 1) * reference.degree * reference.stride(d);
    vertices[v] = nodes.indices_of(cell)[node];
    if (std::count(vertices.begin(), vertices.begin() + v, vertices[v]) > 0)
      return true;
  }
  return false;
}

void CellMatrix::condense(std::size_t lane, std::size_t cell) {
  // The rows of C, with the cell's distinct nodes as its columns.
  std::vector<int> distinct;
  std::vector<std::pair<std::size_t, double>> weights;
  std::vector<std::size_t> starts{0};
  for (int i = 0; i < n; ++i) {
    nodes.for_each_node(nodes.indices_of(cell)[i], [&](int node, double weight) {
      weights.emplace_back(std::find(distinct.begin(), distinct.end(), node) - distinct.begin(), weight);
      if (weights.back().first == distinct.size())
        distinct.push_back(node);
    });
    starts.push_back(weights.size());
  }
  const std::size_t m = distinct.size();
  Vector half(n * m);
  for (const auto [i, j] : patterns[has_mixed_derivatives])
    for (std::size_t k = starts[j]; k < starts[j + 1]; ++k)
      half[i * m + weights[k].first] += values[i * n + j][lane] * weights[k].second;
  Vector condensed(m * m);
  for (int i = 0; i < n; ++i)
    for (std::size_t k = starts[i]; k < starts[i + 1]; ++k)
      for (std::size_t j = 0; j < m; ++j)
        condensed[weights[k].first * m + j] += weights[k].second * half[i * m + j];
  for (std::size_t i = 0; i < m; ++i)
    for (std::size_t j = 0; j < m; ++j)
      if (is_significant(condensed[i * m + j], condensed[i * m + i], condensed[j * m + j]))
        result.push_back({distinct[i], distinct[j], condensed[i * m + j]});
}

} // namespace phasefield
