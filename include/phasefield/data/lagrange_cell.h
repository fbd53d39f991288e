#pragma once

#include <phasefield/base/lagrange_map.h>

#include <vector>

namespace phasefield {

/// A line, quadrilateral or hexahedron whose shape and value are polynomials through equispaced points.
class LagrangeCell {
public:
  static constexpr int maximum_degree = LagrangeMap::maximum_degree;

  /// Points and values are in lexicographic order.
  LagrangeCell(int dimension, int degree, std::vector<Point> points, std::vector<double> values);

  struct Projection {
    Point reference;
    double distance;
  };

  /// The point of the cell that is nearest to `point`.
  Projection project(const Point &point) const;

  double value(const Point &reference) const;

  const std::vector<double> &node_values() const { return values; }

  /// Holds the whole cell, with its bulges.
  const Box &bounds() const { return box; }

  int dimension() const { return shape.dimension; }

private:
  int value_degree;
  /// Points are kept relative to the first, so a small cell far from the origin loses no digits.
  Point origin;
  /// Of degree 1 for a straight cell, which then keeps only its corners.
  LagrangeMap shape;
  std::vector<double> values;
  Box box;
};

} // namespace phasefield
