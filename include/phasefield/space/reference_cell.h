#pragma once

#include <phasefield/base/point.h>
#include <phasefield/space/tensor_product.h>

namespace phasefield {

/// A quadrature rule on the unit interval.
struct LineRule {
  std::vector<double> points;
  std::vector<double> weights;
};
LineRule gauss_rule(int n_points);

/// Lagrange polynomials on the Gauss-Lobatto points of the unit square or cube, numbered lexicographically.
struct ReferenceCell {
  ReferenceCell(int dimension, int degree);

  LineMatrix values_at(const std::vector<double> &points) const;
  LineMatrix derivatives_at(const std::vector<double> &points) const;

  /// From a line's values to those on its part number `part` of 2^`depth`.
  LineMatrix interpolation_to_part(unsigned depth, unsigned part) const;
  /// That part's share of the L2 projection onto the whole line.
  LineMatrix projection_from_part(unsigned depth, unsigned part) const;

  int stride(int direction) const { return power(degree + 1, direction); }
  int index_along(int node, int direction) const { return node / stride(direction) % (degree + 1); }
  int vertex_node(int vertex) const;
  bool is_on_face(int node, int face) const { return index_along(node, face / 2) == face % 2 * degree; }

  int dimension;
  int degree;
  int n_nodes;
  LineRule lobatto;
  std::vector<Point> points;
  std::vector<double> weights;
  LineMatrix derivative;
  /// From values to the coefficients of the Legendre polynomials that reach 1 at the right end.
  LineMatrix to_legendre;
};

/// The weights of a tensor-product rule, lexicographic.
std::vector<double> tensor_weights(const LineRule &, int dimension);

} // namespace phasefield
