#include <phasefield/base/lagrange_map.h>

namespace phasefield {
namespace {

using Row = std::array<double, LagrangeMap::maximum_degree + 1>;

/// For each degree and node i, 1 over the product of i - j for all other nodes j.
constexpr auto denominators = [] {
  std::array<Row, LagrangeMap::maximum_degree + 1> table{};
  for (int degree = 0; degree <= LagrangeMap::maximum_degree; ++degree)
    for (int i = 0; i <= degree; ++i) {
      double product = 1;
      for (int j = 0; j <= degree; ++j)
        product *= j == i ? 1 : i - j;
      table[degree][i] = 1 / product;
    }
  return table;
}();

/// The Lagrange polynomials at x. Degree 0 stands for a direction that the cell lacks.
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

} // namespace

LagrangeMap::Frame LagrangeMap::frame(const Point &unit) const {
  const Basis x(degree, unit[0]), y(dimension > 1 ? degree : 0, unit[1]);
  const Basis z(dimension > 2 ? degree : 0, unit[2]);
  Frame result;
  const Point *point = points.data();
  for (int k = 0; k < z.size; ++k)
    for (int j = 0; j < y.size; ++j) {
      Point sum{}, slope{};
      for (int i = 0; i < x.size; ++i, ++point) {
        add_multiple(sum, x.values[i], *point);
        add_multiple(slope, x.slopes[i], *point);
      }
      add_multiple(result.position, y.values[j] * z.values[k], sum);
      add_multiple(result.tangents[0], y.values[j] * z.values[k], slope);
      add_multiple(result.tangents[1], y.slopes[j] * z.values[k], sum);
      add_multiple(result.tangents[2], y.values[j] * z.slopes[k], sum);
    }
  return result;
}

double lagrange_value(int dimension, int degree, const std::vector<double> &values, const Point &unit) {
  const Basis x(degree, unit[0]), y(dimension > 1 ? degree : 0, unit[1]);
  const Basis z(dimension > 2 ? degree : 0, unit[2]);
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

std::vector<Point> unit_lattice(int dimension, int n_intervals) {
  std::vector<Point> lattice;
  const double n = n_intervals;
  for (int k = 0; k <= (dimension > 2 ? n_intervals : 0); ++k)
    for (int j = 0; j <= (dimension > 1 ? n_intervals : 0); ++j)
      for (int i = 0; i <= n_intervals; ++i)
        lattice.push_back({i / n, j / n, k / n});
  return lattice;
}

} // namespace phasefield
