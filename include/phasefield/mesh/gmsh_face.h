#pragma once

#include <phasefield/mesh/gmsh_elements.h>

namespace phasefield {

/// Three directions at right angles, of unit length.
using Frame = std::array<Point, 3>;

/// An edge of a 2D element, or a triangle or bilinear quadrilateral of a 3D one.
struct GmshFace {
  /// The index of its element.
  std::size_t cell = 0;
  /// In order round the face.
  std::vector<Point> corners;
  Point center{};
  /// Along the longest edge, across it, and normal to the face.
  Frame frame{};
  /// The length or area.
  double measure = 0;
  /// The length of an edge, or else the extent across the longest edge.
  double width = 0;
  /// How far the centre of the element is from the face.
  double depth = 0;

  /// A position's coordinates in the frame, from the centre.
  Point local(const Point &position) const {
    const Point offset = difference(position, center);
    return {dot(offset, frame[0]), dot(offset, frame[1]), dot(offset, frame[2])};
  }
};

/// The faces that belong to one element only. No element may be degenerate.
std::vector<GmshFace> unshared_faces(const std::vector<GmshElement> &cells, int dimension,
                                     const std::vector<Point> &vertices);

} // namespace phasefield
