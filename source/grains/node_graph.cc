#include <phasefield/grains/node_graph.h>

#include <numeric>

namespace phasefield {
namespace {

/// Cells that share a face each give its edges.
template <typename Visit>
void for_each_edge(const Space &space, const Visit &visit) {
  const NodeMap &nodes = space.nodes();
  const ReferenceCell &reference = space.reference();
  std::vector<std::pair<int, int>> in_cell;
  for (int node = 0; node < reference.n_nodes; ++node)
    for (int d = 0; d < reference.dimension; ++d)
      if (reference.index_along(node, d) < reference.degree)
        in_cell.emplace_back(node, node + reference.stride(d));
  for (std::size_t cell = 0; cell < nodes.n_cells(); ++cell)
    for (const auto &[from, to] : in_cell)
      visit(nodes.indices_of(cell)[from], nodes.indices_of(cell)[to]);
  for (auto entry = static_cast<int>(nodes.partitioner().size());
       entry < static_cast<int>(nodes.ghosted_size()); ++entry) {
    std::pair nearest(0., entry);
    nodes.for_each_node(entry, [&](int node, double weight) { nearest = std::max(nearest, {weight, node}); });
    visit(entry, nearest.second);
  }
}

} // namespace

NodeGraph::NodeGraph(const Space &space)
    : space(space), cells(space.nodes().ghosted_size(), -1), starts(cells.size() + 1) {
  for (std::size_t cell = 0; cell < space.cells().size(); ++cell)
    for (int node = 0; node < space.reference().n_nodes; ++node)
      cells[space.nodes().indices_of(cell)[node]] = static_cast<int>(cell);

  std::vector<std::size_t> ends(starts.size());
  for_each_edge(space, [&](int a, int b) {
    ++ends[a + 1];
    ++ends[b + 1];
  });
  std::partial_sum(ends.begin(), ends.end(), ends.begin());
  std::vector<int> repeated(ends.back());
  for_each_edge(space, [&](int a, int b) {
    repeated[ends[a]++] = b;
    repeated[ends[b]++] = a;
  });
  for (std::size_t entry = 0; entry < size(); ++entry) {
    const auto first = repeated.begin() + (entry > 0 ? ends[entry - 1] : 0);
    const auto last = repeated.begin() + ends[entry];
    std::sort(first, last);
    neighbours.insert(neighbours.end(), first, std::unique(first, last));
    starts[entry + 1] = neighbours.size();
  }
}

} // namespace phasefield
