#pragma once

#include <phasefield/base/point.h>

namespace phasefield {

/// A polynomial map of the unit interval, square or cube into space, through equispaced points.
struct LagrangeMap {
  static constexpr int maximum_degree = 10;

  struct Frame {
    Point position{};
    /// The derivatives along the directions of the unit cube.
    std::array<Point, 3> tangents{};
  };
  Frame frame(const Point &unit) const;

  int dimension = 0;
  int degree = 0;
  /// The images of the points of `unit_lattice(dimension, degree)`.
  std::vector<Point> points;
};

/// The value of a scalar polynomial that is given in the same way.
double lagrange_value(int dimension, int degree, const std::vector<double> &values, const Point &unit);

/// The corners of a grid of equal cells in the unit cube, in lexicographic order.
std::vector<Point> unit_lattice(int dimension, int n_intervals);

} // namespace phasefield
