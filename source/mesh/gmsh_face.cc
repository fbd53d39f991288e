#include <phasefield/mesh/gmsh_face.h>

#include <phasefield/mesh/gmsh_orientation.h>

#include <algorithm>

namespace phasefield {
namespace {

using Table = std::vector<std::vector<unsigned>>;

const Table &faces_of(int dimension, std::size_t n_corners) {
  static const Table triangle{{0, 1}, {1, 2}, {2, 0}};
  static const Table quadrilateral{{0, 1}, {1, 2}, {2, 3}, {3, 0}};
  static const Table tetrahedron{{0, 1, 2}, {0, 1, 3}, {1, 2, 3}, {2, 0, 3}};
  static const Table prism{{0, 1, 2}, {3, 4, 5}, {0, 1, 4, 3}, {1, 2, 5, 4}, {2, 0, 3, 5}};
  static const Table hexahedron{{0, 1, 2, 3}, {4, 5, 6, 7}, {0, 1, 5, 4},
                                {1, 2, 6, 5}, {2, 3, 7, 6}, {3, 0, 4, 7}};
  if (dimension == 2)
    return n_corners == 3 ? triangle : quadrilateral;
  return n_corners == 4 ? tetrahedron : n_corners == 6 ? prism : hexahedron;
}

std::vector<unsigned> vertices_of(const GmshElement &cell, std::vector<unsigned> face) {
  for (unsigned &vertex : face)
    vertex = cell.corners[vertex];
  return face;
}

Point unit(const Point &direction) {
  Point result{};
  add_multiple(result, 1 / length(direction), direction);
  return result;
}

/// Fills in the frame and the sizes. `inward` leads from the face's centre to the element's.
void measure_face(GmshFace &face, const Point &inward) {
  const std::vector<Point> &corners = face.corners;
  Point longest{};
  for (std::size_t i = 0; i < corners.size(); ++i)
    if (const Point edge = difference(corners[(i + 1) % corners.size()], corners[i]);
        length(edge) > length(longest))
      longest = edge;

  const bool is_edge = corners.size() == 2;
  const Point normal =
      is_edge ? cross(longest, inward)
              : cross(difference(corners[2], corners[0]), difference(corners.back(), corners[1]));
  face.frame[2] = unit(normal);
  face.frame[1] = unit(cross(face.frame[2], longest));
  face.frame[0] = cross(face.frame[1], face.frame[2]);
  face.measure = is_edge ? length(longest) : length(normal) / 2;
  face.width = is_edge ? face.measure : face.measure / length(longest) * (corners.size() == 3 ? 2 : 1);
  face.depth = std::abs(dot(inward, face.frame[is_edge ? 1 : 2]));
}

} // namespace

std::vector<GmshFace> unshared_faces(const std::vector<GmshElement> &cells, int dimension,
                                     const std::vector<Point> &vertices) {
  struct Side {
    FaceKey key;
    std::size_t cell;
    const std::vector<unsigned> *face;
  };
  std::vector<Side> sides;
  for (std::size_t c = 0; c < cells.size(); ++c)
    for (const std::vector<unsigned> &face : faces_of(dimension, cells[c].corners.size())) {
      std::vector<unsigned> sorted = vertices_of(cells[c], face);
      // The key of a triangle repeats its first vertex.
      std::sort(sorted.begin(), sorted.end());
      sides.push_back({face_key(sorted), c, &face});
    }
  std::sort(sides.begin(), sides.end(), [](const Side &a, const Side &b) { return a.key < b.key; });

  std::vector<GmshFace> faces;
  for (std::size_t s = 0; s < sides.size(); ++s) {
    const Side &side = sides[s];
    if ((s > 0 && sides[s - 1].key == side.key) || (s + 1 < sides.size() && sides[s + 1].key == side.key))
      continue;
    GmshFace &face = faces.emplace_back();
    face.cell = side.cell;
    const std::vector<unsigned> corners = vertices_of(cells[side.cell], *side.face);
    for (const unsigned vertex : corners)
      face.corners.push_back(vertices[vertex]);
    face.center = mean_of(vertices, corners);
    measure_face(face, difference(mean_of(vertices, cells[side.cell].corners), face.center));
  }
  return faces;
}

} // namespace phasefield
