#pragma once

#include <phasefield/base/point.h>
#include <phasefield/space/tensor_product.h>

namespace phasefield {

/// A quadrature rule on the unit interval.
struct Quadrature1D {
  std::vector<double> points;
  std::vector<double> weights;
};
Quadrature1D gauss_rule(int n_points);

/// Lagrange polynomials on the Gauss-Lobatto points of the unit square or cube, numbered lexicographically.
struct ReferenceCell {
  ReferenceCell(int dimension, int degree);

  Matrix1D values_at(const std::vector<double> &points) const;
  Matrix1D derivatives_at(const std::vector<double> &points) const;

  /// From a line's values to those on its part number `part` of 2^`depth`.
  Matrix1D interpolation_to_part(unsigned depth, unsigned part) const;
  /// That part's share of the L2 projection onto the whole line.
  Matrix1D projection_from_part(unsigned depth, unsigned part) const;

  int stride(int direction) const { return power(degree + 1, direction); }
  int index_along(int node, int direction) const { return node / stride(direction) % (degree + 1); }
  bool is_on_face(int node, int face) const { return index_along(node, face / 2) == face % 2 * degree; }

  int dimension;
  int degree;
  int n_nodes;
  Quadrature1D lobatto;
  std::vector<Point> points;
  std::vector<double> weights;
  Matrix1D derivative;
  /// From values to the coefficients of the Legendre polynomials that reach 1 at the right end.
  Matrix1D to_legendre;
};

/// The points and the weights of a tensor-product rule, lexicographic.
std::vector<Point> tensor_points(const std::vector<double> &line_points, int dimension);
std::vector<double> tensor_weights(const Quadrature1D &, int dimension);

} // namespace phasefield
