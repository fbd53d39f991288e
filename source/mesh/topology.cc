#include <phasefield/mesh/topology.h>

#include <phasefield/base/disjoint_sets.h>
#include <phasefield/base/errors.h>
#include <phasefield/base/text.h>
#include <phasefield/mesh/periodicity.h>

#include <map>

namespace phasefield {
namespace {

using Neighbors = std::vector<std::array<FaceNeighbor, 6>>;

/// A face, with a label for each corner. Two faces meet if they have the same labels.
template <typename Label>
struct LabelledFace {
  unsigned cell;
  int face;
  std::array<Label, 4> labels;

  std::array<Label, 4> key() const {
    std::array<Label, 4> sorted = labels;
    std::sort(sorted.begin(), sorted.end());
    return sorted;
  }
};

/// In 2D each corner comes twice.
template <typename LabelOf>
auto labelled_face(const CoarseMesh &mesh, unsigned cell, int face, const LabelOf &label_of) {
  LabelledFace<decltype(label_of(0U))> result{cell, face, {}};
  for (int corner = 0; corner < 4; ++corner)
    result.labels[corner] =
        label_of(mesh.cells[cell][face_corner_vertex(face, corner % (1 << (mesh.dimension - 1)))]);
  return result;
}

template <typename Label>
void connect(const LabelledFace<Label> &a, const LabelledFace<Label> &b, Neighbors &neighbors) {
  for (const auto &[from, to] : {std::pair(a, b), std::pair(b, a)}) {
    FaceNeighbor &neighbor = neighbors[from.cell][from.face];
    neighbor.cell = to.cell;
    neighbor.face = static_cast<std::int8_t>(to.face);
    for (int corner = 0; corner < 4; ++corner)
      neighbor.corners[corner] =
          std::find(to.labels.begin(), to.labels.end(), from.labels[corner]) - to.labels.begin();
  }
}

void connect_interior_faces(const CoarseMesh &mesh, Neighbors &neighbors) {
  std::map<std::array<unsigned, 4>, LabelledFace<unsigned>> unmatched;
  for (unsigned cell = 0; cell < mesh.cells.size(); ++cell)
    for (int face = 0; face < 2 * mesh.dimension; ++face) {
      const auto own = labelled_face(mesh, cell, face, [](unsigned vertex) { return vertex; });
      if (const auto [other, is_first] = unmatched.emplace(own.key(), own); !is_first) {
        connect(own, other->second, neighbors);
        unmatched.erase(other);
      }
    }
}

/// By position, since the vertices on the two sides are exact images.
void connect_periodic_faces(const CoarseMesh &mesh, int direction, Neighbors &neighbors) {
  const Box box = vertex_bounds(mesh.vertices);
  const auto projected = [&](unsigned vertex) {
    Point position = mesh.vertices[vertex];
    position[direction] = 0;
    return position;
  };
  std::array<std::map<std::array<Point, 4>, LabelledFace<Point>>, 2> sides;
  for (unsigned cell = 0; cell < mesh.cells.size(); ++cell)
    for (int face = 0; face < 2 * mesh.dimension; ++face)
      for (int end = 0; end < 2 && !neighbors[cell][face].exists(); ++end) {
        const auto is_there = [&](unsigned v) {
          return is_on_side(mesh.vertices[v], box, 2 * direction + end);
        };
        if (labelled_face(mesh, cell, face, is_there).key().front()) {
          const auto own = labelled_face(mesh, cell, face, projected);
          sides[end].emplace(own.key(), own);
        }
      }
  if (sides[0].empty() || !std::equal(sides[0].begin(), sides[0].end(), sides[1].begin(), sides[1].end(),
                                      [](const auto &a, const auto &b) { return a.first == b.first; }))
    throw InputError(text("the mesh has no two flat sides across ", "xyz"[direction], " whose faces match"));
  for (const auto &[key, low] : sides[0])
    connect(low, sides[1].at(key), neighbors);
}

/// Twice the number of the edge between two vertices of a hexahedron, plus 1 if it runs downwards.
unsigned directed_edge(unsigned cell, int from, int to) {
  const int direction = (from ^ to) / 2;
  const int below = (1 << direction) - 1;
  const int edge = 4 * direction + ((from & below) | (from >> 1 & ~below));
  return 2 * (12 * cell + edge) + (from > to ? 1 : 0);
}

/// The vertex for a class of corners or edges: a new copy of `vertex` at the first request.
class VertexCopies {
public:
  explicit VertexCopies(std::vector<Point> &vertices) : vertices(vertices) {}

  unsigned of(unsigned vertex, unsigned class_number) {
    const auto [entry, is_new] = copies.try_emplace({vertex, class_number}, vertices.size());
    if (is_new)
      vertices.push_back(Point(vertices[vertex]));
    return entry->second;
  }

private:
  std::vector<Point> &vertices;
  std::map<std::pair<unsigned, unsigned>, unsigned> copies;
};

void separate_corners(const Topology &topology, CoarseMesh &mesh) {
  VertexCopies copies(mesh.vertices);
  std::vector<std::optional<unsigned>> first_class(mesh.vertices.size());
  for (std::size_t cell = 0; cell < mesh.cells.size(); ++cell)
    for (std::size_t v = 0; v < mesh.cells[cell].size(); ++v) {
      unsigned &vertex = mesh.cells[cell][v];
      const unsigned own_class = topology.corner_classes[8 * cell + v];
      if (!first_class[vertex])
        first_class[vertex] = own_class;
      else if (first_class[vertex] != own_class)
        vertex = copies.of(vertex, own_class);
    }
}

/// For edges that only touch, though both their ends are connected.
void separate_edges(const Topology &topology, CoarseMesh &mesh) {
  VertexCopies copies(mesh.vertices);
  std::map<std::pair<unsigned, unsigned>, unsigned> first_class;
  for (std::size_t cell = 0; cell < mesh.cells.size(); ++cell)
    for (int edge = 0; edge < 12; ++edge) {
      unsigned &from = mesh.cells[cell][face_corner_vertex(edge / 4 * 2, edge % 4)];
      unsigned &to = mesh.cells[cell][face_corner_vertex(edge / 4 * 2 + 1, edge % 4)];
      const unsigned own_class = topology.edge_classes[12 * cell + edge];
      if (first_class.emplace(std::minmax(from, to), own_class).first->second != own_class) {
        unsigned &lower = from < to ? from : to;
        lower = copies.of(lower, own_class);
      }
    }
}

} // namespace

Topology::Topology(const CoarseMesh &mesh, const std::array<bool, 3> &periodic)
    : neighbors(mesh.cells.size()), corner_classes(8 * mesh.cells.size()),
      edge_classes(mesh.dimension == 3 ? 12 * mesh.cells.size() : 0), edge_is_reversed(edge_classes.size()) {
  connect_interior_faces(mesh, neighbors);
  for (int d = 0; d < mesh.dimension; ++d)
    if (periodic[d])
      connect_periodic_faces(mesh, d, neighbors);

  DisjointSets corners(corner_classes.size());
  DisjointSets edges(2 * edge_classes.size());
  for (unsigned cell = 0; cell < neighbors.size(); ++cell)
    for (int face = 0; face < 6; ++face) {
      const FaceNeighbor &other = neighbors[cell][face];
      const auto ours = [&](int corner) { return face_corner_vertex(face, corner); };
      const auto theirs = [&](int corner) { return face_corner_vertex(other.face, other.corners[corner]); };
      for (int corner = 0; other.exists() && corner < 1 << (mesh.dimension - 1); ++corner) {
        corners.unite(8 * cell + ours(corner), 8 * other.cell + theirs(corner));
        if (mesh.dimension == 3)
          for (const int next : {corner ^ 1, corner ^ 2})
            edges.unite(directed_edge(cell, ours(corner), ours(next)),
                        directed_edge(other.cell, theirs(corner), theirs(next)));
      }
    }
  for (unsigned corner = 0; corner < corner_classes.size(); ++corner)
    corner_classes[corner] = corners.find(corner);
  for (unsigned edge = 0; edge < edge_classes.size(); ++edge) {
    const unsigned first = edges.find(2 * edge);
    edge_classes[edge] = first / 2;
    edge_is_reversed[edge] = first % 2 == 1;
  }
}

std::optional<Point> separate_touching_cells(const Topology &topology, CoarseMesh &mesh) {
  const std::size_t n_original = mesh.vertices.size();
  separate_corners(topology, mesh);
  for (std::size_t n_before = 0; mesh.dimension == 3 && n_before < mesh.vertices.size();) {
    n_before = mesh.vertices.size();
    separate_edges(topology, mesh);
  }
  return mesh.vertices.size() > n_original ? std::optional(mesh.vertices[n_original]) : std::nullopt;
}

} // namespace phasefield
