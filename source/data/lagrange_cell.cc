#include <phasefield/data/lagrange_cell.h>

#include <algorithm>
#include <utility>

namespace phasefield {
namespace {

using Row = std::array<double, LagrangeCell::maximum_degree + 1>;

/// For each degree and node i, 1 over the product of i - j for all other nodes j.
constexpr auto denominators = [] {
  std::array<Row, LagrangeCell::maximum_degree + 1> table{};
  for (int degree = 0; degree <= LagrangeCell::maximum_degree; ++degree)
    for (int i = 0; i <= degree; ++i) {
      double product = 1;
      for (int j = 0; j <= degree; ++j)
        product *= j == i ? 1 : i - j;
      table[degree][i] = 1 / product;
    }
  return table;
}();

/// The Lagrange polynomials at x. Degree 0 stands for the direction that a quadrilateral lacks.
struct Basis {
  Basis(int degree, double x) : size(degree + 1) {
    // Each is the product of the factors to its left and of those to its right.
    double product = 1, slope = 0;
    const auto take_factor = [&](int node) {
      slope = slope * (degree * x - node) + product * degree;
      product *= degree * x - node;
    };
    for (int i = 0; i < size; ++i) {
      values[i] = product * denominators[degree][i];
      slopes[i] = slope * denominators[degree][i];
      take_factor(i);
    }
    product = 1;
    slope = 0;
    for (int i = degree; i >= 0; --i) {
      slopes[i] = slopes[i] * product + values[i] * slope;
      values[i] *= product;
      take_factor(i);
    }
  }

  int size;
  Row values;
  Row slopes;
};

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
    : n_directions(dimension), value_degree(degree), shape_degree(1), origin(points.front()),
      values(std::move(values)), box(empty_box()) {
  const int n = degree + 1;
  for (int corner = 0; corner < 1 << dimension; ++corner) {
    const Point &point = points[degree * (corner % 2 + n * (corner / 2 % 2 + n * (corner / 4)))];
    offsets.push_back(difference(point, origin));
    extend(box, point);
  }

  Point bulge{};
  for (int i = 0; degree > 1 && i < static_cast<int>(points.size()); ++i) {
    const std::array<int, 3> node{i % n, i / n % n, i / (n * n)};
    const Point straight =
        frame({1. * node[0] / degree, 1. * node[1] / degree, 1. * node[2] / degree}).position;
    points[i] = difference(points[i], origin);
    for (int d = 0; d < 3; ++d)
      bulge[d] = std::max(bulge[d], std::abs(points[i][d] - straight[d]));
  }
  if (length(bulge) > 2e-15 * (length(origin) + diagonal(box))) {
    shape_degree = degree;
    offsets = std::move(points);
    // Between the nodes a smooth cell bulges a little more than at them.
    add_multiple(box.lower, -1.5, bulge);
    add_multiple(box.upper, 1.5, bulge);
  }
}

LagrangeCell::Jacobian LagrangeCell::frame(const Point &reference) const {
  const Basis x(shape_degree, reference[0]), y(shape_degree, reference[1]);
  const Basis z(n_directions == 3 ? shape_degree : 0, reference[2]);
  Jacobian result;
  const Point *offset = offsets.data();
  for (int k = 0; k < z.size; ++k)
    for (int j = 0; j < y.size; ++j) {
      Point sum{}, slope{};
      for (int i = 0; i < x.size; ++i, ++offset) {
        add_multiple(sum, x.values[i], *offset);
        add_multiple(slope, x.slopes[i], *offset);
      }
      add_multiple(result.position, y.values[j] * z.values[k], sum);
      add_multiple(result.tangents[0], y.values[j] * z.values[k], slope);
      add_multiple(result.tangents[1], y.slopes[j] * z.values[k], sum);
      add_multiple(result.tangents[2], y.values[j] * z.slopes[k], sum);
    }
  return result;
}

LagrangeCell::Projection LagrangeCell::project(const Point &point) const {
  // Gauss-Newton steps, which serve surfaces too, kept within the reference cell.
  const Point target = difference(point, origin);
  Point reference{0.5, 0.5, 0.5};
  for (int iteration = 0;; ++iteration) {
    auto [position, tangents] = frame(reference);
    Point residual = difference(target, position);
    Point descent{};
    std::array<Point, 3> matrix{};
    for (int d = 0; d < 3; ++d) {
      descent[d] = dot(tangents[d], residual);
      if (d >= n_directions || (reference[d] == 0 && descent[d] < 0) ||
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
    for (int d = 0; d < n_directions; ++d) {
      const double next = std::clamp(reference[d] + step[d], 0., 1.);
      step[d] = next - std::exchange(reference[d], next);
      add_multiple(residual, -step[d], tangents[d]);
    }
    // Convergence is quadratic, so what remains after such a step is rounding.
    if (dot(step, step) < 1e-15 || iteration == 30)
      return {reference, length(iteration == 30 ? difference(target, frame(reference).position) : residual)};
  }
}

double LagrangeCell::value(const Point &reference) const {
  const Basis x(value_degree, reference[0]), y(value_degree, reference[1]);
  const Basis z(n_directions == 3 ? value_degree : 0, reference[2]);
  double result = 0;
  const double *node_value = values.data();
  for (int k = 0; k < z.size; ++k)
    for (int j = 0; j < y.size; ++j) {
      double sum = 0;
      for (int i = 0; i < x.size; ++i)
        sum += x.values[i] * *node_value++;
      result += y.values[j] * z.values[k] * sum;
    }
  return result;
}

} // namespace phasefield
