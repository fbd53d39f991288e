#include <phasefield/measure/components.h>

#include <phasefield/base/disjoint_sets.h>
#include <phasefield/base/parallel.h>

namespace phasefield {
namespace {

constexpr int none = -1;

/// Finds the pieces within one cell. Neighbours along a grid line are connected, and so are opposite corners
/// of a square or cube of the grid, if its centre is inside.
class CellPieces {
public:
  explicit CellPieces(CellFormula &formula)
      : formula(formula), reference(formula.fields().space.reference()), labels(reference.n_nodes),
        neighbors(reference.n_nodes) {
    for (int a = 0; a < reference.n_nodes; ++a)
      for (int step = 0; step < power(3, reference.dimension); ++step) {
        int b = a;
        int n_moves = 0;
        bool exists = true;
        for (int d = 0; d < reference.dimension; ++d) {
          const int move = step / power(3, d) % 3 - 1;
          const int index = reference.index_along(a, d) + move;
          exists = exists && index >= 0 && index <= reference.degree;
          n_moves += std::abs(move);
          b += move * reference.stride(d);
        }
        if (exists && n_moves == 1)
          neighbors[a].push_back(b);
        else if (exists && a < b)
          diagonals.emplace_back(a, b);
      }
  }

  /// Numbers the pieces from 0 in `labels`, and returns how many there are.
  int find(std::size_t cell, const double *values) {
    std::fill(labels.begin(), labels.end(), none);
    int n_pieces = 0;
    for (int seed = 0; seed < reference.n_nodes; ++seed) {
      if (!(values[seed] > 0) || labels[seed] != none)
        continue;
      labels[seed] = n_pieces++;
      for (front.assign(1, seed); !front.empty();) {
        const int node = front.back();
        front.pop_back();
        for (const int next : neighbors[node])
          if (values[next] > 0 && labels[next] == none) {
            labels[next] = labels[seed];
            front.push_back(next);
          }
      }
    }
    return n_pieces > 1 ? join_diagonals(cell, n_pieces) : n_pieces;
  }

  const std::vector<int> &node_labels() const { return labels; }

private:
  int join_diagonals(std::size_t cell, int n_pieces) {
    for (const auto &[a, b] : diagonals) {
      const int kept = std::min(labels[a], labels[b]);
      const int joined = std::max(labels[a], labels[b]);
      if (kept == none || kept == joined)
        continue;
      Vector value;
      formula.at_points(
          {{cell, mean_of(reference.points, {static_cast<unsigned>(a), static_cast<unsigned>(b)})}}, value);
      if (!(value[0] > 0))
        continue;
      for (int &label : labels)
        label = label == joined ? kept : label > joined ? label - 1 : label;
      --n_pieces;
    }
    return n_pieces;
  }

  CellFormula &formula;
  const ReferenceCell &reference;
  std::vector<int> labels;
  std::vector<std::vector<int>> neighbors;
  std::vector<std::pair<int, int>> diagonals;
  std::vector<int> front;
};

using Link = std::array<int, 2>;

/// The pieces of a rank's cells, with those that meet at a node.
struct Pieces {
  int count = 0;
  std::vector<Link> links;
  /// For each entry of a ghosted vector, a piece that holds it.
  std::vector<int> at_node;

  void add_node(int index, int piece) {
    int &known = at_node[index];
    if (known == none)
      known = piece;
    else if (known != piece && (links.empty() || links.back()[0] != known || links.back()[1] != piece))
      links.push_back({known, piece});
  }
};

Pieces pieces_of_cells(CellFormula &formula) {
  const Space &space = formula.fields().space;
  const int n_nodes = space.reference().n_nodes;
  const Vector &values = formula.at_nodes();
  Pieces pieces{0, {}, std::vector<int>(space.nodes().ghosted_size(), none)};
  CellPieces in_cell(formula);
  for (std::size_t cell = 0; cell < space.cells().size(); ++cell) {
    const double *own = &values[cell * n_nodes];
    const auto n_inside = std::count_if(own, own + n_nodes, [](double value) { return value > 0; });
    if (n_inside == 0)
      continue;
    const int *indices = space.nodes().indices_of(cell);
    const bool is_full = n_inside == n_nodes;
    const int n_pieces = is_full ? 1 : in_cell.find(cell, own);
    for (int node = 0; node < n_nodes; ++node)
      if (const int label = is_full ? 0 : in_cell.node_labels()[node]; label != none)
        pieces.add_node(indices[node], pieces.count + label);
    pieces.count += n_pieces;
  }
  return pieces;
}

/// A node that is inside for one rank becomes so for all that know it. A hanging node then joins the nearest
/// of the nodes that it follows, if that is inside.
void join_across_faces(const NodeMap &nodes, Pieces &pieces) {
  const Partitioner &partitioner = nodes.partitioner();
  Vector is_inside(partitioner.size());
  for (std::size_t i = 0; i < is_inside.size(); ++i)
    is_inside[i] = pieces.at_node[i] == none ? 0 : 1;
  partitioner.compress(is_inside.data(), Partitioner::Operation::max);
  partitioner.update_ghosts(is_inside.data());
  for (std::size_t i = 0; i < is_inside.size(); ++i)
    if (is_inside[i] > 0 && pieces.at_node[i] == none)
      pieces.at_node[i] = pieces.count++;

  for (auto index = static_cast<int>(partitioner.size()); index < static_cast<int>(nodes.ghosted_size());
       ++index) {
    if (pieces.at_node[index] == none)
      continue;
    double largest_weight = 0;
    nodes.for_each_node(index,
                        [&](int, double weight) { largest_weight = std::max(largest_weight, weight); });
    nodes.for_each_node(index, [&](int node, double weight) {
      if (weight > 0.99 * largest_weight && is_inside[node] > 0)
        pieces.add_node(node, pieces.at_node[index]);
    });
  }
}

} // namespace

double count_components(CellFormula &formula) {
  const NodeMap &nodes = formula.fields().space.nodes();
  const Partitioner &partitioner = nodes.partitioner();
  Pieces pieces = pieces_of_cells(formula);
  join_across_faces(nodes, pieces);
  DisjointSets sets(pieces.count);
  for (const auto &[a, b] : pieces.links)
    sets.unite(a, b);
  std::vector<int> numbers(pieces.count);
  int n_own = 0;
  for (int piece = 0; piece < pieces.count; ++piece) {
    const auto first = static_cast<int>(sets.find(piece));
    numbers[piece] = first == piece ? n_own++ : numbers[first];
  }

  // The root joins the pieces that share a node with another rank's.
  const std::vector<int> starts = parallel::range_starts(n_own);
  const auto global_number = [&](std::size_t node) {
    return pieces.at_node[node] == none ? none : starts[parallel::rank()] + numbers[pieces.at_node[node]];
  };
  std::vector<int> owners_numbers(partitioner.size());
  for (std::size_t node = 0; node < partitioner.n_owned(); ++node)
    owners_numbers[node] = global_number(node);
  partitioner.update_ghosts(owners_numbers.data());
  std::vector<std::vector<Link>> outgoing(parallel::n_ranks());
  std::vector<Link> &shared = outgoing.front();
  for (std::size_t node = partitioner.n_owned(); node < partitioner.size(); ++node)
    if (owners_numbers[node] != none)
      shared.push_back({global_number(node), owners_numbers[node]});
  std::sort(shared.begin(), shared.end());
  shared.erase(std::unique(shared.begin(), shared.end()), shared.end());

  int count = parallel::is_root() ? starts.back() : 0;
  DisjointSets all(count);
  for (const auto &[a, b] : parallel::all_to_all(outgoing)) {
    count -= all.find(a) == all.find(b) ? 0 : 1;
    all.unite(a, b);
  }
  return parallel::sum(has_nan(formula.at_nodes()) ? NAN : static_cast<double>(count));
}

} // namespace phasefield
