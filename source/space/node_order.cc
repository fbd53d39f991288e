#include <phasefield/space/node_order.h>

#include <phasefield/base/parallel.h>
#include <phasefield/base/vector.h>

#include <numeric>

namespace phasefield {
namespace {

/// All nodes of this many cells are numbered together, so that they stay in the cache. It is no power of two,
/// whose multiples would compete for the same cache lines.
constexpr std::size_t cells_in_a_chunk = 63 * slice_height;

/// Rectangles without hanging nodes have few and regular entries in the assembled matrix. It is the slower
/// form from this share of other cells.
constexpr double least_irregular_share = 0.05;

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

/// A node belongs to the cell below it, if that has it.
bool is_upper(const ReferenceCell &reference, int node) {
  for (int d = 0; d < reference.dimension; ++d)
    if (reference.index_along(node, d) == 0)
      return false;
  return true;
}

/// Hands out each owned node once.
class NodeSupply {
public:
  NodeSupply(const NodeMap &nodes, const Domain &domain, const std::vector<Cell> &own_cells)
      : nodes(nodes), cells(cells_in_rows(nodes, domain, own_cells)), is_taken(nodes.n_owned()) {}

  /// Node i of some cells in the order of the rows, as far as it is left. It holds until the next call.
  const std::vector<int> &take(std::size_t first, std::size_t count, int i) {
    taken.clear();
    for (std::size_t c = first; c < std::min(first + count, cells.size()); ++c)
      if (const std::size_t node = nodes.indices_of(cells[c])[i]; node < is_taken.size() && !is_taken[node]) {
        is_taken[node] = true;
        taken.push_back(static_cast<int>(node));
      }
    return taken;
  }

private:
  const NodeMap &nodes;
  std::vector<std::size_t> cells;
  std::vector<bool> is_taken;
  std::vector<int> taken;
};

void append(std::vector<int> &list, const std::vector<int> &more) {
  list.insert(list.end(), more.begin(), more.end());
}

} // namespace

std::vector<std::size_t> cells_in_rows(const NodeMap &nodes, const Domain &domain,
                                       const std::vector<Cell> &cells) {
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
  std::stable_partition(order.begin(), order.end(),
                        [&](std::size_t cell) { return nodes.n_hanging_in(cell) == 0; });
  return order;
}

std::vector<int> order_for_slices(const NodeMap &nodes, const ReferenceCell &reference, const Domain &domain,
                                  const std::vector<Cell> &own_cells) {
  const std::size_t n_cells = own_cells.size();
  const std::vector<int> weights = row_weights(nodes, reference);
  NodeSupply supply(nodes, domain, own_cells);
  std::vector<int> order, others;
  for (std::size_t chunk = 0; chunk < n_cells; chunk += cells_in_a_chunk)
    for (int i = 0; i < reference.n_nodes; ++i)
      for (std::size_t first = chunk;
           is_upper(reference, i) && first < std::min(chunk + cells_in_a_chunk, n_cells);
           first += slice_height) {
        const std::vector<int> &run = supply.take(first, slice_height, i);
        const bool is_regular =
            run.size() == slice_height &&
            std::all_of(run.begin(), run.end(), [&](int node) { return weights[node] < irregular; });
        append(is_regular ? order : others, run);
      }
  for (int i = 0; i < reference.n_nodes; ++i)
    append(others, supply.take(0, n_cells, i));
  std::stable_sort(others.begin(), others.end(), [&](int a, int b) { return weights[a] < weights[b]; });
  append(order, others);
  return order;
}

std::vector<int> order_for_batches(const NodeMap &nodes, const ReferenceCell &reference, const Domain &domain,
                                   const std::vector<Cell> &own_cells) {
  NodeSupply supply(nodes, domain, own_cells);
  const std::size_t n_batches = whole_slices(own_cells.size()) / slice_height;
  std::vector<std::vector<int>> whole(n_batches), partial(n_batches);
  for (const bool upper : {true, false})
    for (std::size_t b = 0; b < n_batches; ++b)
      for (int i = 0; i < reference.n_nodes; ++i)
        if (is_upper(reference, i) == upper) {
          const std::vector<int> &run = supply.take(b * slice_height, slice_height, i);
          append(run.size() == slice_height ? whole[b] : partial[b], run);
        }
  // Partial runs wait until they fill slices, so that the whole ones start on a cache line.
  std::vector<int> order, waiting;
  for (std::size_t b = 0; b < n_batches; ++b) {
    append(order, whole[b]);
    append(waiting, partial[b]);
    const auto end = waiting.end() - waiting.size() % slice_height;
    order.insert(order.end(), waiting.begin(), end);
    waiting.erase(waiting.begin(), end);
  }
  append(order, waiting);
  return order;
}

bool favours_matrix_free(const NodeMap &nodes, const ReferenceCell &reference, const Domain &domain,
                         const std::vector<Cell> &cells) {
  if (reference.dimension == 1 || reference.degree == 1)
    return false;
  Vector counts{0, static_cast<double>(cells.size())};
  for (std::size_t c = 0; c < cells.size(); ++c)
    counts[0] += !domain.trees[cells[c].tree].is_rectangular || nodes.n_hanging_in(c) > 0 ? 1 : 0;
  parallel::sum(counts);
  return counts[0] > least_irregular_share * counts[1];
}

} // namespace phasefield
