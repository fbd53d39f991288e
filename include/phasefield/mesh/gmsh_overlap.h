#pragma once

#include <phasefield/mesh/gmsh_face.h>

namespace phasefield {

/// The part of a face that lies over another, seen along the other's normal.
struct FaceOverlap {
  /// Its corners, on the first face.
  std::vector<Point> corners;
  /// How wide it is: zero if the faces only touch, or do not meet at all.
  double width = 0;
  /// The longest of the vectors from the other face to the corners.
  Point gap{};
};

FaceOverlap overlap_of(const GmshFace &face, const GmshFace &other);

} // namespace phasefield
