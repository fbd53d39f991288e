#include <phasefield/space/reference_cell.h>

#include <deal.II/base/polynomial.h>
#include <deal.II/base/quadrature_lib.h>

#include <cmath>

namespace phasefield {
namespace {

LineRule line_rule(const dealii::Quadrature<1> &quadrature) {
  LineRule rule{{}, quadrature.get_weights()};
  for (const dealii::Point<1> &point : quadrature.get_points())
    rule.points.push_back(point[0]);
  return rule;
}

LineMatrix lagrange_basis(const std::vector<double> &nodes, const std::vector<double> &points,
                          unsigned derivative) {
  const std::vector<dealii::Point<1>> support(nodes.begin(), nodes.end());
  const auto basis = dealii::Polynomials::generate_complete_Lagrange_basis(support);
  LineMatrix matrix(points.size(), nodes.size());
  for (int i = 0; i < matrix.n_rows; ++i)
    for (int j = 0; j < matrix.n_columns; ++j) {
      std::array<double, 2> value_and_slope{};
      basis[j].value(points[i], 1, value_and_slope.data());
      matrix(i, j) = derivative == 0 && points[i] == nodes[j] ? 1 : value_and_slope[derivative];
    }
  return matrix;
}

double legendre(int degree, double x) {
  return std::legendre(degree, std::clamp(2 * x - 1, -1., 1.));
}

/// The Legendre coefficients, on the whole line, of each basis function of a part of it.
LineMatrix legendre_moments(const ReferenceCell &cell, double offset, double size) {
  const int n = cell.degree + 1;
  const LineRule gauss = gauss_rule(n);
  const LineMatrix basis = cell.values_at(gauss.points);
  LineMatrix moments(n, n);
  for (int mode = 0; mode < n; ++mode)
    for (int j = 0; j < n; ++j)
      for (int q = 0; q < n; ++q)
        moments(mode, j) += (2 * mode + 1) * size * gauss.weights[q] *
                            legendre(mode, offset + size * gauss.points[q]) * basis(q, j);
  return moments;
}

} // namespace

LineRule gauss_rule(int n_points) {
  return line_rule(dealii::QGauss<1>(n_points));
}

std::vector<double> tensor_weights(const LineRule &rule, int dimension) {
  const int n = static_cast<int>(rule.weights.size());
  std::vector<double> weights(power(n, dimension), 1);
  for (std::size_t q = 0; q < weights.size(); ++q)
    for (int d = 0; d < dimension; ++d)
      weights[q] *= rule.weights[q / power(n, d) % n];
  return weights;
}

ReferenceCell::ReferenceCell(int dimension, int degree)
    : dimension(dimension), degree(degree), n_nodes(power(degree + 1, dimension)),
      lobatto(line_rule(dealii::QGaussLobatto<1>(degree + 1))), points(n_nodes),
      weights(tensor_weights(lobatto, dimension)), derivative(derivatives_at(lobatto.points)),
      to_legendre(legendre_moments(*this, 0, 1)) {
  for (int node = 0; node < n_nodes; ++node)
    for (int d = 0; d < dimension; ++d)
      points[node][d] = lobatto.points[index_along(node, d)];
}

LineMatrix ReferenceCell::values_at(const std::vector<double> &at) const {
  return lagrange_basis(lobatto.points, at, 0);
}

LineMatrix ReferenceCell::derivatives_at(const std::vector<double> &at) const {
  return lagrange_basis(lobatto.points, at, 1);
}

LineMatrix ReferenceCell::interpolation_to_part(unsigned depth, unsigned part) const {
  std::vector<double> at = lobatto.points;
  for (double &x : at)
    x = (part + x) / (1U << depth);
  return values_at(at);
}

LineMatrix ReferenceCell::projection_from_part(unsigned depth, unsigned part) const {
  const double size = 1. / (1U << depth);
  const LineMatrix moments = legendre_moments(*this, part * size, size);
  LineMatrix projection(degree + 1, degree + 1);
  for (int i = 0; i <= degree; ++i)
    for (int mode = 0; mode <= degree; ++mode)
      for (int j = 0; j <= degree; ++j)
        projection(i, j) += legendre(mode, lobatto.points[i]) * moments(mode, j);
  return projection;
}

int ReferenceCell::vertex_node(int vertex) const {
  int node = 0;
  for (int d = 0; d < dimension; ++d)
    node += (vertex >> d & 1) * degree * stride(d);
  return node;
}

} // namespace phasefield
