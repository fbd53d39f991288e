#include <phasefield/space/node_map.h>

#include <phasefield/base/parallel.h>
#include <phasefield/space/node_order.h>

#include <algorithm>
#include <map>

namespace phasefield {
namespace {

constexpr int most_nodes_in_a_cell = 7 * 7 * 7;

} // namespace

const NodeMap::Element &NodeMap::shared_element(int dimension, int degree) {
  static std::map<std::pair<int, int>, Element> elements;
  return elements.try_emplace({dimension, degree}, dimension, degree).first->second;
}

NodeMap::NodeMap(const Forest &forest, int degree)
    : element(&shared_element(forest.domain().dimension, degree)) {
  NodeNumbering numbering = forest.number_nodes(degree);
  const std::size_t n = numbering.n_owned;
  const std::vector<int> order = order_for_slices(forest, numbering, reference(), hanging());

  std::vector<int> ghosts = numbering.ghosts;
  std::sort(ghosts.begin(), ghosts.end());
  const Halo original(n, ghosts);
  std::vector<int> global(original.size());
  std::vector<int> local(original.size());
  for (std::size_t i = 0; i < n; ++i) {
    global[order[i]] = original.global_index(i);
    local[order[i]] = static_cast<int>(i);
  }
  original.update(global.data());
  for (std::size_t g = 0; g < ghosts.size(); ++g)
    local[n + g] = n + (std::lower_bound(ghosts.begin(), ghosts.end(), numbering.ghosts[g]) - ghosts.begin());

  exchange = Halo(n, {global.begin() + n, global.end()});
  cell_nodes = std::move(numbering.cell_nodes);
  for (int &node : cell_nodes)
    node = local[node];
  codes = std::move(numbering.hanging_codes);
}

Vector NodeMap::with_ghosts(const double *owned) const {
  Vector values;
  values.reserve(exchange.size());
  values.assign(owned, owned + n_owned());
  values.resize(exchange.size());
  exchange.update(values.data());
  return values;
}

void NodeMap::collect(Vector &ghosted, Halo::Combine how) const {
  exchange.combine(ghosted.data(), how);
  ghosted.resize(n_owned());
}

void NodeMap::gather(std::size_t cell, const Vector &ghosted, double *values) const {
  const int *nodes = nodes_of(cell);
  for (int i = 0, n = reference().n_nodes; i < n; ++i)
    values[i] = ghosted[nodes[i]];
  if (codes[cell] != 0)
    hanging().interpolate(codes[cell], values);
}

void NodeMap::gather(std::size_t first_cell, const Vector &ghosted, std::vector<Batch> &values) const {
  const int n = reference().n_nodes;
  values.resize(n);
  std::array<double, most_nodes_in_a_cell> single;
  for (std::size_t lane = 0; lane < batch_size; ++lane) {
    gather(std::min(first_cell + lane, n_cells() - 1), ghosted, single.data());
    for (int i = 0; i < n; ++i)
      values[i][lane] = single[i];
  }
}

void NodeMap::scatter(std::size_t cell, double *values, Vector &ghosted) const {
  if (codes[cell] != 0)
    hanging().distribute(codes[cell], values);
  const int *nodes = nodes_of(cell);
  for (int i = 0, n = reference().n_nodes; i < n; ++i)
    ghosted[nodes[i]] += values[i];
}

void NodeMap::scatter(std::size_t first_cell, const std::vector<Batch> &values, Vector &ghosted) const {
  std::array<double, most_nodes_in_a_cell> single;
  for (std::size_t lane = 0; lane < std::min(batch_size, n_cells() - first_cell); ++lane) {
    for (std::size_t i = 0; i < values.size(); ++i)
      single[i] = values[i][lane];
    scatter(first_cell + lane, single.data(), ghosted);
  }
}

double NodeMap::count_hanging_nodes() const {
  const double inside_edge = 2 * reference().degree - 1;
  double count = 0;
  // Any number of cells may share an edge, so one rank counts each, by its ends.
  std::vector<std::vector<std::array<int, 2>>> outgoing(parallel::n_ranks());
  for (std::size_t cell = 0; cell < n_cells(); ++cell) {
    if (reference().dimension == 3)
      count += hanging().n_hanging_faces(codes[cell]) * inside_edge * inside_edge / 4;
    for (const auto &[from, to] : hanging().hanging_edges(codes[cell])) {
      const int a = exchange.global_index(nodes_of(cell)[from]);
      const int b = exchange.global_index(nodes_of(cell)[to]);
      outgoing[std::min(a, b) % outgoing.size()].push_back({std::min(a, b), std::max(a, b)});
    }
  }
  auto edges = parallel::all_to_all(outgoing);
  std::sort(edges.begin(), edges.end());
  return parallel::sum(count + inside_edge * (std::unique(edges.begin(), edges.end()) - edges.begin()));
}

} // namespace phasefield
