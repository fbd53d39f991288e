#include <phasefield/mesh/gmsh_split.h>

#include <phasefield/base/errors.h>
#include <phasefield/base/text.h>

#include <algorithm>

namespace phasefield {
namespace {

using Table = std::vector<std::vector<unsigned>>;

struct Shape {
  /// The corners next to each corner, in right-handed order.
  Table neighbors;
  /// The quadrilateral faces of a solid. Any other face is a corner and two of its neighbours.
  Table quadrilaterals;
};

const Shape &shape_of(int dimension, std::size_t n_corners) {
  static const Shape line{{{1}, {0}}, {}};
  static const Shape triangle{{{1, 2}, {2, 0}, {0, 1}}, {}};
  static const Shape quadrilateral{{{1, 3}, {2, 0}, {3, 1}, {0, 2}}, {}};
  static const Shape tetrahedron{{{1, 2, 3}, {2, 0, 3}, {0, 1, 3}, {0, 2, 1}}, {}};
  static const Shape prism{{{1, 2, 3}, {2, 0, 4}, {0, 1, 5}, {5, 4, 0}, {3, 5, 1}, {4, 3, 2}},
                           {{0, 1, 3, 4}, {1, 2, 4, 5}, {0, 2, 3, 5}}};
  static const Shape hexahedron{
      {{1, 3, 4}, {2, 0, 5}, {3, 1, 6}, {0, 2, 7}, {7, 5, 0}, {4, 6, 1}, {5, 7, 2}, {6, 4, 3}},
      {{0, 1, 2, 3}, {4, 5, 6, 7}, {0, 1, 4, 5}, {1, 2, 5, 6}, {2, 3, 6, 7}, {0, 3, 4, 7}}};
  if (dimension == 1)
    return line;
  if (dimension == 2)
    return n_corners == 3 ? triangle : quadrilateral;
  return n_corners == 4 ? tetrahedron : n_corners == 6 ? prism : hexahedron;
}

/// The vertices of the edge or face that a corner spans with the neighbours chosen by the bits of
/// `directions`.
std::vector<unsigned> span(const Shape &shape, unsigned corner, unsigned directions,
                           const std::vector<unsigned> &corners) {
  std::vector<unsigned> part{corner};
  for (std::size_t d = 0; d < shape.neighbors[corner].size(); ++d)
    if ((directions >> d & 1U) != 0)
      part.push_back(shape.neighbors[corner][d]);
  std::sort(part.begin(), part.end());
  if (part.size() == 3)
    for (const std::vector<unsigned> &face : shape.quadrilaterals)
      if (std::includes(face.begin(), face.end(), part.begin(), part.end()))
        part = face;
  for (unsigned &vertex : part)
    vertex = corners[vertex];
  return part;
}

} // namespace

unsigned ElementSplitter::center_of(std::vector<unsigned> corners) {
  if (corners.size() == 1)
    return corners.front();
  std::sort(corners.begin(), corners.end());
  const auto [entry, is_new] = centers.try_emplace(corners, vertices.size());
  if (is_new)
    vertices.push_back(mean_of(vertices, corners));
  return entry->second;
}

Table ElementSplitter::split_cell(const std::vector<unsigned> &corners, int dimension) {
  const Shape &shape = shape_of(dimension, corners.size());
  const unsigned n_vertices = 1U << dimension;
  Table children(corners.size(), std::vector<unsigned>(n_vertices, center_of(corners)));
  for (unsigned corner = 0; corner < corners.size(); ++corner)
    for (unsigned v = 0; v + 1 < n_vertices; ++v)
      children[corner][v] = center_of(span(shape, corner, v, corners));
  return children;
}

Table ElementSplitter::split_face(const std::vector<unsigned> &corners, int dimension) {
  const auto is_split = [&](std::vector<unsigned> part) {
    std::sort(part.begin(), part.end());
    return centers.count(part) > 0;
  };
  for (std::size_t i = 0; i < corners.size(); ++i)
    if (!is_split({corners[i], corners[(i + 1) % corners.size()]}))
      return {};
  return is_split(corners) ? split_cell(corners, dimension) : Table();
}

void ElementSplitter::check_faces_match() const {
  for (const auto &[corners, center] : centers) {
    if (corners.size() != 4)
      continue;
    // A tetrahedron has four triangles among its corners, and a sound quadrilateral none.
    int n_triangles = 0;
    for (int left_out = 0; left_out < 4; ++left_out) {
      std::vector<unsigned> triangle = corners;
      triangle.erase(triangle.begin() + left_out);
      n_triangles += static_cast<int>(centers.count(triangle));
    }
    if (n_triangles % 4 != 0)
      throw InputError("a quadrilateral face meets triangles near " + point_text(vertices[center]) +
                       ". Mesh both sides with the same kind of face.");
  }
}

std::vector<unsigned> lexicographic(std::vector<unsigned> corners) {
  for (std::size_t v = 2; v < corners.size(); v += 4)
    std::swap(corners[v], corners[v + 1]);
  return corners;
}

} // namespace phasefield
