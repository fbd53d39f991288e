#pragma once

#include <phasefield/base/point.h>

#include <vector>

namespace phasefield {

/// A quadrilateral or hexahedron whose shape and value are polynomials through equispaced points.
class LagrangeCell {
public:
  static constexpr int maximum_degree = 10;

  /// Points and values are in lexicographic order.
  LagrangeCell(int dimension, int degree, std::vector<Point> points, std::vector<double> values);

  struct Projection {
    Point reference;
    double distance;
  };

  /// The point of the cell that is nearest to `point`.
  Projection project(const Point &point) const;

  double value(const Point &reference) const;

  /// Holds the whole cell, with its bulges.
  const Box &bounds() const { return box; }

  int dimension() const { return n_directions; }

private:
  struct Jacobian {
    Point position{};
    std::array<Point, 3> tangents{};
  };

  Jacobian frame(const Point &reference) const;

  int n_directions;
  int value_degree;
  /// 1 for a straight cell, which then keeps only its corners.
  int shape_degree;
  /// Points are kept relative to the first, so a small cell far from the origin loses no digits.
  Point origin;
  std::vector<Point> offsets;
  std::vector<double> values;
  Box box;
};

} // namespace phasefield
