#include <phasefield/grains/watershed.h>

#include <phasefield/base/disjoint_sets.h>
#include <phasefield/base/parallel.h>

namespace phasefield {
namespace {

constexpr int none = Watershed::none;
/// A bump in a tail belongs to it if they meet above this share of its peak. Any other is left alone.
constexpr double least_saddle_share = 0.1;

/// The basins of a rank: a node joins its highest neighbour, and above the level all its neighbours there.
struct Basins {
  std::vector<Watershed::Piece> list;
  std::vector<GrainGraph::Edge> saddles;

  /// Returns the basin of each entry.
  std::vector<int> add(const NodeGraph &graph, int field, const Vector &u, double level, double floor) {
    std::vector<int> present;
    for (std::size_t i = 0; i < u.size(); ++i)
      if (u[i] > floor)
        present.push_back(static_cast<int>(i));
    DisjointSets sets(u.size());
    for (const int i : present) {
      int highest = i;
      for (const int j : graph.around(i))
        if (u[i] <= level)
          highest = u[j] > u[highest] ? j : highest;
        else if (j < i && u[j] > level)
          sets.unite(i, j);
      if (highest != i)
        sets.unite(i, highest);
    }

    std::vector<int> basin_at(u.size(), none);
    for (const int i : present) {
      const auto first = static_cast<int>(sets.find(i));
      basin_at[i] = first == i ? static_cast<int>(list.size()) : basin_at[first];
      if (first == i)
        list.push_back({field, 0, {}});
      if (Watershed::Piece &basin = list[basin_at[i]]; u[i] > basin.peak && graph.cells[i] >= 0)
        basin = {field, u[i], graph.space.cells()[graph.cells[i]]};
      for (const int j : graph.around(i))
        if (j < i && basin_at[j] != none && basin_at[j] != basin_at[i])
          saddles.push_back({basin_at[j], basin_at[i], std::min(u[i], u[j])});
    }
    return basin_at;
  }
};

} // namespace

Watershed::Watershed(const NodeGraph &graph, const std::vector<const double *> &fields, double level,
                     double floor) {
  const NodeMap &nodes = graph.space.nodes();
  Basins own;
  for (std::size_t f = 0; f < fields.size(); ++f) {
    values.push_back(nodes.with_ghosts(fields[f]));
    piece_at.push_back(own.add(graph, static_cast<int>(f), values[f], level, floor));
  }
  const int start = parallel::range_starts(own.list.size())[parallel::rank()];
  for (GrainGraph::Edge &saddle : own.saddles)
    saddle = {saddle.a + start, saddle.b + start, saddle.weight};
  // Two ranks' basins meet at each node that both have.
  const Partitioner &partitioner = nodes.partitioner();
  std::vector<int> owners(partitioner.size());
  for (std::size_t f = 0; f < fields.size() && parallel::n_ranks() > 1; ++f) {
    std::transform(piece_at[f].begin(), piece_at[f].begin() + partitioner.n_owned(), owners.begin(),
                   [&](int basin) { return basin + start; });
    partitioner.update_ghosts(owners.data());
    for (std::size_t i = partitioner.n_owned(); i < partitioner.size(); ++i)
      if (piece_at[f][i] != none)
        own.saddles.push_back({piece_at[f][i] + start, owners[i], values[f][i]});
  }
  keep_heaviest(own.saddles);

  // Kruskal's method, from the highest saddle down. It never joins two pieces below the level.
  std::vector<Piece> basins = parallel::concatenated(own.list);
  std::vector<GrainGraph::Edge> links = parallel::concatenated(own.saddles);
  std::stable_sort(links.begin(), links.end(),
                   [](const auto &first, const auto &second) { return first.weight > second.weight; });
  DisjointSets sets(basins.size());
  for (const GrainGraph::Edge &link : links) {
    const unsigned a = sets.find(link.a), b = sets.find(link.b);
    const double lower_peak = std::min(basins[a].peak, basins[b].peak);
    if (link.weight > level || (lower_peak <= level && link.weight > least_saddle_share * lower_peak)) {
      basins[std::min(a, b)] = basins[basins[a].peak > basins[b].peak ? a : b];
      sets.unite(a, b);
    }
  }

  std::vector<int> piece_of(basins.size(), none);
  for (std::size_t basin = 0; basin < basins.size(); ++basin)
    if (const std::size_t first = sets.find(basin); first != basin)
      piece_of[basin] = piece_of[first];
    else if (basins[basin].peak > level) {
      piece_of[basin] = static_cast<int>(pieces.size());
      pieces.push_back(basins[basin]);
    }
  for (const GrainGraph::Edge &link : links)
    if (const int a = piece_of[link.a], b = piece_of[link.b]; a != b && a != none && b != none)
      saddles.push_back({a, b, link.weight});
  keep_heaviest(saddles);
  for (std::vector<int> &entries : piece_at)
    for (int &entry : entries)
      entry = entry == none ? none : piece_of[entry + start];
}

} // namespace phasefield
