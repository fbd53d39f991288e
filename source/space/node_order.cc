#include <phasefield/space/node_order.h>

#include <phasefield/base/vector.h>

#include <numeric>

namespace phasefield {
namespace {

/// All nodes of this many cells are numbered together, so that they stay in the cache. It is no power of two,
/// whose multiples would compete for the same cache lines.
constexpr std::size_t cells_in_a_chunk = 63 * slice_height;

/// By level, then row by row: across all rectangular trees, and within each other tree.
std::vector<std::size_t> cells_in_rows(const Domain &domain, const std::vector<Cell> &cells) {
  const double resolution = 1e-8 * domain.diameter();
  std::vector<std::array<std::int64_t, 5>> keys;
  keys.reserve(cells.size());
  for (const Cell &cell : cells) {
    auto &key = keys.emplace_back();
    key = {cell.level, cell.tree + 1, cell.index[2], cell.index[1], cell.index[0]};
    if (domain.trees[cell.tree].is_rectangular) {
      const Point center = difference(domain.position(cell, {0.5, 0.5, 0.5}), domain.bounds.lower);
      key = {cell.level, 0, std::llround(center[2] / resolution), std::llround(center[1] / resolution),
             std::llround(center[0] / resolution)};
    }
  }
  std::vector<std::size_t> order(cells.size());
  std::iota(order.begin(), order.end(), 0);
  std::sort(order.begin(), order.end(), [&](std::size_t a, std::size_t b) { return keys[a] < keys[b]; });
  return order;
}

/// Above the weight of any node away from hanging faces.
constexpr int irregular = 64;

/// Numbers that are alike for nodes whose matrix rows are alike in length.
std::vector<int> row_weights(const NodeMap &nodes, const ReferenceCell &reference) {
  const int n_on_face = reference.stride(reference.dimension - 1);
  std::vector<int> weights(nodes.partitioner().size());
  std::vector<std::size_t> last_cell(weights.size(), nodes.n_cells());
  for (std::size_t cell = 0; cell < nodes.n_cells(); ++cell) {
    const int n_hanging = nodes.n_hanging_in(cell);
    const int own_weight = n_hanging == 0 ? 1 : irregular * (2 + n_hanging / n_on_face);
    for (int i = 0; i < reference.n_nodes; ++i)
      if (const int index = nodes.indices_of(cell)[i]; !nodes.is_hanging(index))
        weights[index] += own_weight;
      else
        nodes.for_each_node(index, [&](int node, double) {
          if (std::exchange(last_cell[node], cell) != cell)
            weights[node] += 32 * irregular;
        });
  }
  return weights;
}

} // namespace

std::vector<int> order_for_slices(const NodeMap &nodes, const ReferenceCell &reference, const Domain &domain,
                                  const std::vector<Cell> &own_cells) {
  const int n = reference.n_nodes;
  const std::vector<int> weights = row_weights(nodes, reference);
  std::vector<std::size_t> cells = cells_in_rows(domain, own_cells);
  std::stable_partition(cells.begin(), cells.end(),
                        [&](std::size_t cell) { return nodes.n_hanging_in(cell) == 0; });
  // A node belongs to the cell below it.
  std::vector<bool> is_upper(n, true);
  for (int i = 0; i < n; ++i)
    for (int d = 0; d < reference.dimension; ++d)
      is_upper[i] = is_upper[i] && reference.index_along(i, d) > 0;
  std::vector<bool> is_listed(nodes.n_owned());
  const auto take = [&](std::size_t cell, int i, std::vector<int> &list) {
    const std::size_t node = nodes.indices_of(cell)[i];
    if (node < nodes.n_owned() && !is_listed[node]) {
      is_listed[node] = true;
      list.push_back(static_cast<int>(node));
    }
  };

  std::vector<int> order, others, run;
  for (std::size_t chunk = 0; chunk < cells.size(); chunk += cells_in_a_chunk)
    for (int i = 0; i < n; ++i)
      for (std::size_t first = chunk; is_upper[i] && first < std::min(chunk + cells_in_a_chunk, cells.size());
           first += slice_height) {
        run.clear();
        for (std::size_t c = first; c < std::min(first + slice_height, cells.size()); ++c)
          take(cells[c], i, run);
        const bool is_regular =
            run.size() == slice_height &&
            std::all_of(run.begin(), run.end(), [&](int node) { return weights[node] < irregular; });
        std::vector<int> &list = is_regular ? order : others;
        list.insert(list.end(), run.begin(), run.end());
      }
  for (const std::size_t cell : cells)
    for (int i = 0; i < n; ++i)
      take(cell, i, others);
  std::stable_sort(others.begin(), others.end(), [&](int a, int b) { return weights[a] < weights[b]; });
  order.insert(order.end(), others.begin(), others.end());
  return order;
}

} // namespace phasefield
