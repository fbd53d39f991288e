#include <phasefield/data/lagrange_cell.h>

#include <algorithm>
#include <utility>

namespace phasefield {
namespace {

/// Solves a symmetric system by Cramer's rule. Gives 0 if it is singular.
Point solve(const std::array<Point, 3> &rows, const Point &right_side) {
  const Point first = cross(rows[1], rows[2]);
  const double determinant = dot(rows[0], first);
  if (!(determinant > 0))
    return {};
  return {dot(first, right_side) / determinant, dot(cross(rows[2], rows[0]), right_side) / determinant,
          dot(cross(rows[0], rows[1]), right_side) / determinant};
}

} // namespace

LagrangeCell::LagrangeCell(int dimension, int degree, std::vector<Point> points, std::vector<double> values)
    : value_degree(degree), origin(points.front()), shape{dimension, 1, {}}, values(std::move(values)),
      box(empty_box()) {
  const int n = degree + 1;
  for (int corner = 0; corner < 1 << dimension; ++corner) {
    const Point &point = points[degree * (corner % 2 + n * (corner / 2 % 2 + n * (corner / 4)))];
    shape.points.push_back(difference(point, origin));
    extend(box, point);
  }

  Point bulge{};
  for (int i = 0; degree > 1 && i < static_cast<int>(points.size()); ++i) {
    const std::array<int, 3> node{i % n, i / n % n, i / (n * n)};
    const Point straight =
        shape.frame({1. * node[0] / degree, 1. * node[1] / degree, 1. * node[2] / degree}).position;
    points[i] = difference(points[i], origin);
    for (int d = 0; d < 3; ++d)
      bulge[d] = std::max(bulge[d], std::abs(points[i][d] - straight[d]));
  }
  if (length(bulge) > 2e-15 * (length(origin) + diagonal(box))) {
    shape = {dimension, degree, std::move(points)};
    // Between the nodes a smooth cell bulges a little more than at them.
    add_multiple(box.lower, -1.5, bulge);
    add_multiple(box.upper, 1.5, bulge);
  }
}

LagrangeCell::Projection LagrangeCell::project(const Point &point) const {
  // Gauss-Newton steps, which serve surfaces too, kept within the reference cell.
  const Point target = difference(point, origin);
  Point reference{0.5, 0.5, 0.5};
  for (int iteration = 0;; ++iteration) {
    auto [position, tangents] = shape.frame(reference);
    Point residual = difference(target, position);
    Point descent{};
    std::array<Point, 3> matrix{};
    for (int d = 0; d < 3; ++d) {
      descent[d] = dot(tangents[d], residual);
      if (d >= dimension() || (reference[d] == 0 && descent[d] < 0) ||
          (reference[d] == 1 && descent[d] > 0)) {
        tangents[d] = {};
        descent[d] = 0;
        matrix[d][d] = 1;
      }
    }
    for (int d = 0; d < 3; ++d)
      for (int e = 0; e < 3; ++e)
        matrix[d][e] += dot(tangents[d], tangents[e]);

    Point step = solve(matrix, descent);
    for (int d = 0; d < dimension(); ++d) {
      const double next = std::clamp(reference[d] + step[d], 0., 1.);
      step[d] = next - std::exchange(reference[d], next);
      add_multiple(residual, -step[d], tangents[d]);
    }
    // Convergence is quadratic, so what remains after such a step is rounding.
    if (dot(step, step) < 1e-15 || iteration == 30)
      return {reference,
              length(iteration == 30 ? difference(target, shape.frame(reference).position) : residual)};
  }
}

double LagrangeCell::value(const Point &reference) const {
  return lagrange_value(shape.dimension, value_degree, values, reference);
}

} // namespace phasefield
