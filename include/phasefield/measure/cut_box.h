#pragma once

#include <phasefield/measure/cell_fields.h>

namespace phasefield {

/// A cell or a part of it is halved if the normal turns by more than about 35 degrees within one of its
/// boxes.
inline constexpr double resolved_cosine = 0.8;

/// Where the zero set of a function meets an edge of a box.
struct Crossing {
  /// In the cell's unit cube: the point, and the unit normal out of the region where the function is
  /// positive.
  Point unit;
  Point unit_normal;
  /// In space: the point, and the unit tangent in 2D or the outward unit normal in 3D.
  Point position;
  Point direction;
  /// Without it, the zero set is taken as flat next to this point.
  bool has_normal;
};

/// Of the region where a function is positive, within one cell.
struct CutSums {
  /// The integrals of the cell's density inside and outside, in any common unit.
  double inside = 0;
  double outside = 0;
  /// The measure of the zero set in the whole body.
  double surface = 0;
  /// The least cosine between the normals of one piece of it, which tells whether the boxes resolve it.
  double least_cosine = 1;
};

/// A box in a cell's unit cube, with a function's values at its corners, which are lexicographic.
///
/// The zero set is first taken as the polygon through the crossings on the edges, as in marching squares and
/// cubes. The normals at the crossings then tell how far it bulges, which makes the error of fourth order in
/// the size of the box.
struct CutBox {
  std::size_t cell;
  Point lower;
  Point upper;
  std::array<double, 8> values;
  /// By direction, and by the corner at the edge's low end. Only those that the zero set cuts are read.
  std::array<std::array<const Crossing *, 8>, 3> crossings;

  void add_to(CutSums &, const CellFields &) const;
};

} // namespace phasefield
