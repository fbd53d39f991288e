#pragma once

#include <phasefield/base/sparse_matrix.h>
#include <phasefield/space/cell_quadrature.h>

#include <optional>

namespace phasefield {

/// The coefficients of a bilinear form at the points of a `CellQuadrature`.
struct CellCoefficients {
  /// The factor of grad v . grad u is this constant plus the values, if there are any.
  double constant_diffusivity = 0;
  CellValues diffusivity;

  /// A factor of one kind of derivative of the test function v, times one of the trial function u.
  struct Term {
    int test;
    int trial;
    CellValues values;
  };
  std::vector<Term> terms;
};

/// The matrix A of a bilinear form on the nodes, with the constraints applied.
///
/// One function, `factors`, turns the coefficients into the integrand on the reference cell. The diagonal and
/// the assembled matrix are made from that, and so is the action of a diffusivity. The action of general
/// terms is cheaper by way of the derivatives in space. All are collective.
class CellOperator {
public:
  CellOperator(const CellQuadrature &quadrature, const CellCoefficients &coefficients)
      : quadrature(quadrature), coefficients(coefficients) {}

  /// M^-1 A x, cell by cell.
  Vector apply(const double *x) const;
  Vector diagonal() const;
  /// A without its diagonal, and without the entries that vanish, as most do on rectangular cells.
  SparseMatrix off_diagonal() const;

  /// In a batch, the factors of the reference cell's derivatives of v and u, where 0 is the value. They
  /// include the weights of the rule.
  struct Factors {
    struct Pair {
      int test;
      int trial;
    };
    /// Whether the batch is, which alone decides its pairs.
    std::optional<bool> is_rectangular;
    std::vector<Pair> pairs;
    /// For each pair, one for each point.
    std::vector<Batch> values;
    /// In spherical symmetry, the factor of the highest Legendre coefficients of v and u. It makes up for the
    /// error of the rule, which would cost the centre an order: see doc/method.md.
    std::optional<Batch> top_modes;
  };

  void factors(std::size_t batch, Factors &) const;
  /// Those that a batch has.
  std::vector<Factors::Pair> pairs(bool is_rectangular) const;
  bool has_general_terms() const { return !coefficients.terms.empty(); }

  const CellQuadrature &quadrature;

private:
  bool has_diffusivity() const {
    return coefficients.constant_diffusivity != 0 || !coefficients.diffusivity.empty();
  }
  /// These two turn a batch's values and reference derivatives into the factors of the test function's.
  void apply_factors(const Factors &, const Batch *trials, Batch *tests) const;
  void apply_terms(std::size_t batch, Batch *trials, Batch *tests) const;
  Batch spherical_correction(std::size_t batch) const;
  /// Calls `visit(matrices of its batch, lane, cell)`.
  template <typename Visit>
  void for_each_cell(const Visit &visit) const;

  const CellCoefficients &coefficients;
};

} // namespace phasefield
