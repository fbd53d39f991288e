#include <phasefield/measure/components.h>

#include <phasefield/base/disjoint_sets.h>
#include <phasefield/base/parallel.h>
#include <phasefield/formula/graph.h>

#include <bitset>

namespace phasefield {
namespace {

constexpr int none = -1;

using Link = std::array<int, 2>;

/// The pieces of a rank's cells, with those that meet at a node.
struct Pieces {
  int count = 0;
  std::vector<Link> links;
  /// For each entry of a ghosted vector on a cell's boundary, a piece that holds it.
  std::vector<int> at_node;
};

/// Whether two cells that touch have the same nodes there, with the same values.
bool cells_agree(const CellFormula &formula) {
  return !formula.fields().has_hanging_nodes() && formula.is_continuous();
}

/// Finds the pieces within one cell after another. Neighbours along a grid line are connected, and so are
/// opposite corners of a square or cube of the grid, if its centre is inside.
template <std::size_t max_nodes>
class CellPieces {
public:
  using Nodes = std::bitset<max_nodes>;

  explicit CellPieces(CellFormula &formula)
      : formula(formula), reference(formula.fields().space.reference()) {
    for (int node = 0; node < reference.n_nodes; ++node) {
      all[node] = true;
      for (int d = 0; d < reference.dimension; ++d) {
        const int index = reference.index_along(node, d);
        strides[d] = reference.stride(d);
        has_next[d][node] = index < reference.degree;
        on_boundary[node] = on_boundary[node] || index % reference.degree == 0;
      }
    }
  }

  Pieces find() {
    const NodeMap &nodes = formula.fields().space.nodes();
    const SignTable &signs = formula.signs_at_nodes();
    Pieces pieces{0, {}, std::vector<int>(nodes.ghosted_size(), none)};
    std::size_t n_links = 0;
    for (std::size_t cell = 0; cell < nodes.n_cells(); ++cell) {
      Nodes inside;
      for (int k = 0; k < signs.n_words; ++k)
        inside |= Nodes(signs.word(cell, k)) << k * SignTable::word_size;
      if (inside.none())
        continue;
      split(cell, inside);
      if (pieces.links.size() < n_links + max_nodes)
        pieces.links.resize(2 * (n_links + max_nodes));
      const int *indices = nodes.indices_of(cell);
      for (const Nodes &part : parts) {
        // Most parts continue a piece that has reached their first node, which saves a link.
        const int reached = pieces.at_node[indices[first_of(part)]];
        const int piece = reached == none ? pieces.count++ : reached;
        int last = none;
        // Without branches, which would be hard to predict.
        for_each_node(linking_nodes(part), [&](int node) {
          const int known = std::exchange(pieces.at_node[indices[node]], piece);
          pieces.links[n_links] = {known, piece};
          n_links += static_cast<int>(known != none) & static_cast<int>(known != piece) &
                     static_cast<int>(known != last);
          last = known;
        });
      }
    }
    pieces.links.resize(n_links);
    return pieces;
  }

private:
  static SignTable::Word lowest_word(const Nodes &nodes) { return (nodes & Nodes(~0ULL)).to_ullong(); }

  template <typename Visit>
  static void for_each_node(Nodes nodes, const Visit &visit) {
    for (std::size_t first = 0; first < max_nodes;
         first += SignTable::word_size, nodes >>= SignTable::word_size)
      for_each_bit(lowest_word(nodes), [&](int bit) { visit(static_cast<int>(first) + bit); });
  }

  static int first_of(Nodes nodes) {
    int first = 0;
    for (; lowest_word(nodes) == 0; nodes >>= SignTable::word_size)
      first += SignTable::word_size;
    return first + __builtin_ctzll(lowest_word(nodes));
  }

  Nodes widened(const Nodes &nodes, int d) const {
    return nodes | (nodes & has_next[d]) << strides[d] | (nodes >> strides[d] & has_next[d]);
  }

  /// Where the cells share all their nodes, the ends of a run along a face stand for the nodes between them.
  Nodes linking_nodes(const Nodes &part) const {
    Nodes nodes = part & on_boundary;
    for (int d = 0; d < reference.dimension && shares_all_nodes; ++d)
      nodes &= ~((part & has_next[d]) << strides[d] & (part >> strides[d] & has_next[d]));
    return nodes;
  }

  void split(std::size_t cell, Nodes rest) {
    parts.clear();
    while (rest.any()) {
      Nodes part = rest == all ? all : Nodes().set(first_of(rest));
      for (Nodes before; part != before && part != rest;) {
        before = part;
        for (int d = 0; d < reference.dimension; ++d)
          part = widened(part, d) & rest;
      }
      rest &= ~part;
      parts.push_back(part);
    }
    for (std::size_t a = 0; a + 1 < parts.size(); ++a)
      for (std::size_t b = a + 1; b < parts.size(); ++b)
        if (meet_diagonally(cell, parts[a], parts[b])) {
          parts[a] |= parts[b];
          parts.erase(parts.begin() + b);
          b = a;
        }
  }

  bool meet_diagonally(std::size_t cell, const Nodes &part, const Nodes &other) {
    std::vector<CellPoint> centers;
    for_each_node(part, [&](unsigned a) {
      Nodes around = Nodes().set(a);
      for (int d = 0; d < reference.dimension; ++d)
        around = widened(around, d);
      for_each_node(around & other, [&](unsigned b) {
        centers.push_back({cell, mean_of(reference.points, {a, b})});
      });
    });
    Vector values;
    if (!centers.empty())
      formula.at_points(centers, values);
    return std::any_of(values.begin(), values.end(), [](double value) { return value > 0; });
  }

  CellFormula &formula;
  const ReferenceCell &reference;
  const bool shares_all_nodes = cells_agree(formula);
  Nodes all, on_boundary;
  /// By direction.
  std::array<Nodes, 3> has_next;
  std::array<int, 3> strides{};
  /// The pieces of the present cell.
  std::vector<Nodes> parts;
};

Pieces pieces_of_cells(CellFormula &formula) {
  constexpr std::size_t line = LagrangeBasis::max_size;
  return formula.signs_at_nodes().n_words == 1 ? CellPieces<SignTable::word_size>(formula).find()
                                               : CellPieces<line * line * line>(formula).find();
}

/// A node that is inside for one rank becomes so for all that know it. A hanging node then joins the nearest
/// of the nodes that it follows, if that is inside.
void join_across_faces(const NodeMap &nodes, const std::vector<int> &shared, Pieces &pieces) {
  const Partitioner &partitioner = nodes.partitioner();
  if (parallel::n_ranks() > 1) {
    Vector is_inside(partitioner.size());
    for (const int i : shared)
      is_inside[i] = pieces.at_node[i] == none ? 0 : 1;
    partitioner.compress(is_inside.data(), Partitioner::Operation::max);
    partitioner.update_ghosts(is_inside.data());
    for (const int i : shared)
      if (is_inside[i] > 0 && pieces.at_node[i] == none)
        pieces.at_node[i] = pieces.count++;
  }

  for (auto index = static_cast<int>(partitioner.size()); index < static_cast<int>(nodes.ghosted_size());
       ++index) {
    if (pieces.at_node[index] == none)
      continue;
    double largest_weight = 0;
    nodes.for_each_node(index,
                        [&](int, double weight) { largest_weight = std::max(largest_weight, weight); });
    nodes.for_each_node(index, [&](int node, double weight) {
      if (weight > 0.99 * largest_weight && pieces.at_node[node] != none)
        pieces.links.push_back({pieces.at_node[node], pieces.at_node[index]});
    });
  }
}

/// Ranks number their hanging nodes by themselves, but give a common one the same constraint. This is a hash
/// of that, or nothing if no other rank can have the node.
std::optional<std::uint64_t> constraint_hash(const NodeMap &nodes, const std::vector<int> &shared,
                                             int index) {
  std::uint64_t hash = 0;
  bool is_shared = true;
  nodes.for_each_node(index, [&](int node, double weight) {
    is_shared = is_shared && std::binary_search(shared.begin(), shared.end(), node);
    hash += graph::mix(graph::mix(1, nodes.partitioner().global_index(node)), std::llround(1e6 * weight));
  });
  return is_shared ? std::optional(hash) : std::nullopt;
}

/// On the root, the links between the pieces of two ranks that hold one hanging node. Collective.
template <typename Number>
std::vector<Link> links_at_hanging_nodes(const NodeMap &nodes, const std::vector<int> &shared,
                                         const Number &piece_at) {
  using Holder = std::array<std::uint64_t, 2>;
  std::vector<std::vector<Holder>> outgoing(parallel::n_ranks());
  for (std::size_t index = nodes.partitioner().size(); index < nodes.ghosted_size(); ++index)
    if (const int piece = piece_at(index); piece != none)
      if (const auto hash = constraint_hash(nodes, shared, static_cast<int>(index)))
        outgoing.front().push_back({*hash, static_cast<std::uint64_t>(piece)});
  std::vector<Holder> holders = parallel::all_to_all(outgoing);
  std::sort(holders.begin(), holders.end());
  std::vector<Link> links;
  for (std::size_t k = 1; k < holders.size(); ++k)
    if (holders[k][0] == holders[k - 1][0])
      links.push_back({static_cast<int>(holders[k][1]), static_cast<int>(holders[k - 1][1])});
  return links;
}

} // namespace

double count_components(CellFormula &formula) {
  const NodeMap &nodes = formula.fields().space.nodes();
  const Partitioner &partitioner = nodes.partitioner();
  Pieces pieces = pieces_of_cells(formula);
  const std::vector<int> &shared_nodes = formula.fields().shared_nodes();
  if (!cells_agree(formula))
    join_across_faces(nodes, shared_nodes, pieces);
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
  const int start = starts[parallel::rank()];
  const auto global_number = [&](std::size_t node) {
    return pieces.at_node[node] == none ? none : start + numbers[pieces.at_node[node]];
  };
  std::vector<int> owners_numbers(partitioner.size());
  for (const int node : shared_nodes)
    owners_numbers[node] = global_number(node);
  partitioner.update_ghosts(owners_numbers.data());
  std::vector<std::vector<Link>> outgoing(parallel::n_ranks());
  std::vector<Link> &shared = outgoing.front();
  if (formula.fields().has_hanging_nodes())
    shared = links_at_hanging_nodes(nodes, shared_nodes, global_number);
  for (std::size_t node = partitioner.n_owned(); node < partitioner.size(); ++node)
    if (owners_numbers[node] != none && global_number(node) != none)
      shared.push_back({global_number(node), owners_numbers[node]});
  std::sort(shared.begin(), shared.end());
  shared.erase(std::unique(shared.begin(), shared.end()), shared.end());

  int count = parallel::is_root() ? starts.back() : 0;
  DisjointSets all(count);
  for (const auto &[a, b] : parallel::all_to_all(outgoing)) {
    count -= all.find(a) == all.find(b) ? 0 : 1;
    all.unite(a, b);
  }
  return parallel::sum(formula.signs_at_nodes().has_nan ? NAN : static_cast<double>(count));
}

} // namespace phasefield
