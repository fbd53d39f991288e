#include <phasefield/space/reference_cell.h>

#include <deal.II/base/polynomial.h>
#include <deal.II/base/quadrature_lib.h>

#include <cmath>

namespace phasefield {
namespace {

Quadrature1D to_quadrature_1d(const dealii::Quadrature<1> &quadrature) {
  Quadrature1D rule{{}, quadrature.get_weights()};
  for (const dealii::Point<1> &point : quadrature.get_points())
    rule.points.push_back(point[0]);
  return rule;
}

Matrix1D lagrange_basis(const std::vector<double> &nodes, const std::vector<double> &points,
                        unsigned derivative) {
  const std::vector<dealii::Point<1>> support(nodes.begin(), nodes.end());
  const auto basis = dealii::Polynomials::generate_complete_Lagrange_basis(support);
  Matrix1D matrix(points.size(), nodes.size());
  for (int i = 0; i < matrix.n_rows; ++i)
    for (int j = 0; j < matrix.n_columns; ++j) {
      std::array<double, 2> value_and_derivative{};
      basis[j].value(points[i], 1, value_and_derivative.data());
      matrix(i, j) = derivative == 0 && points[i] == nodes[j] ? 1 : value_and_derivative[derivative];
    }
  return matrix;
}

double legendre(int degree, double x) {
  return std::legendre(degree, std::clamp(2 * x - 1, -1., 1.));
}

/// The Legendre coefficients, on the whole line, of each basis function of a part of it.
Matrix1D legendre_moments(const ReferenceCell &cell, double offset, double size) {
  const int n = cell.degree + 1;
  const Quadrature1D gauss = gauss_rule(n);
  const Matrix1D basis = cell.values_at(gauss.points);
  Matrix1D moments(n, n);
  for (int mode = 0; mode < n; ++mode)
    for (int j = 0; j < n; ++j)
      for (int q = 0; q < n; ++q)
        moments(mode, j) += (2 * mode + 1) * size * gauss.weights[q] *
                            legendre(mode, offset + size * gauss.points[q]) * basis(q, j);
  return moments;
}

} // namespace

Quadrature1D gauss_rule(int n_points) {
  return to_quadrature_1d(dealii::QGauss<1>(n_points));
}

std::vector<Point> tensor_points(const std::vector<double> &line_points, int dimension) {
  const int n = static_cast<int>(line_points.size());
  std::vector<Point> points(power(n, dimension));
  for (std::size_t q = 0; q < points.size(); ++q)
    for (int d = 0; d < dimension; ++d)
      points[q][d] = line_points[q / power(n, d) % n];
  return points;
}

std::vector<double> tensor_weights(const Quadrature1D &rule, int dimension) {
  const int n = static_cast<int>(rule.weights.size());
  std::vector<double> weights(power(n, dimension), 1);
  for (std::size_t q = 0; q < weights.size(); ++q)
    for (int d = 0; d < dimension; ++d)
      weights[q] *= rule.weights[q / power(n, d) % n];
  return weights;
}

ReferenceCell::ReferenceCell(int dimension, int degree)
    : dimension(dimension), degree(degree), n_nodes(power(degree + 1, dimension)),
      lobatto(to_quadrature_1d(dealii::QGaussLobatto<1>(degree + 1))),
      points(tensor_points(lobatto.points, dimension)), weights(tensor_weights(lobatto, dimension)),
      derivative(derivatives_at(lobatto.points)), to_legendre(legendre_moments(*this, 0, 1)) {}

Matrix1D ReferenceCell::values_at(const std::vector<double> &at) const {
  return lagrange_basis(lobatto.points, at, 0);
}

Matrix1D ReferenceCell::derivatives_at(const std::vector<double> &at) const {
  return lagrange_basis(lobatto.points, at, 1);
}

Matrix1D ReferenceCell::interpolation_to_part(unsigned depth, unsigned part) const {
  std::vector<double> at = lobatto.points;
  for (double &x : at)
    x = (part + x) / (1U << depth);
  return values_at(at);
}

Matrix1D ReferenceCell::projection_from_part(unsigned depth, unsigned part) const {
  const double size = 1. / (1U << depth);
  const Matrix1D moments = legendre_moments(*this, part * size, size);
  Matrix1D projection(degree + 1, degree + 1);
  for (int i = 0; i <= degree; ++i)
    for (int mode = 0; mode <= degree; ++mode)
      for (int j = 0; j <= degree; ++j)
        projection(i, j) += legendre(mode, lobatto.points[i]) * moments(mode, j);
  return projection;
}

} // namespace phasefield
