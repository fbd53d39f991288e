#pragma once

#include <phasefield/space/cell_operator.h>

#include <deque>

namespace phasefield {

/// The matrix A of a bilinear form of vector fields, such as the stiffness matrix of elasticity. Its vectors
/// hold one component after the other, each with a rank's nodes.
///
/// It does what a `CellOperator` for each pair of components would, in one pass over the cells. It keeps a
/// copy of the coefficients, in which equal ones are stored once and constant ones as a number.
class VectorOperator {
public:
  /// The factor of one kind of derivative of a component of the test function, times one of the trial
  /// function.
  struct Term {
    int row;
    int test;
    int column;
    int trial;
    /// Null if it is the constant.
    const CellValues *values;
    double constant;
  };

  /// Of the general terms of `blocks[row][column]`, where null is zero.
  using Blocks = std::vector<std::vector<const CellCoefficients *>>;
  VectorOperator(const CellQuadrature &, const Blocks &);
  VectorOperator(const VectorOperator &) = delete;
  VectorOperator &operator=(const VectorOperator &) = delete;

  /// A x. Collective.
  void apply(const double *x, double *result) const;

  /// The least and the largest ratio of other coefficients to these, on the diagonal. The blocks must have
  /// the same terms as they had. Collective.
  std::pair<double, double> ratios_of(const Blocks &) const;

  const std::vector<Term> &terms() const { return all_terms; }

  const CellQuadrature &quadrature;
  const int n_components;

private:
  std::vector<Term> all_terms;
  std::deque<CellValues> arrays;
};

} // namespace phasefield
