#pragma once

#include <phasefield/base/vector.h>
#include <phasefield/model/model.h>

namespace phasefield {

/// The linearized equations of a uniform state. A wave of number k obeys
///
///   C du/dt = (ds/du - D k^2 - G (f'' + kappa k^2)) u,
///
/// where G is M for Allen-Cahn, M k^2 for Cahn-Hilliard, and else 0. D includes what a current adds, and C is
/// 0 for a steady field. The symmetric part of that matrix, in the metric of G, bounds its growth, and does
/// so exactly for a gradient flow. Cross mobilities are added to G's diagonal, which bounds them too.
/// With elasticity, f'' is taken at a constant stress, which again gives a bound.
class Dispersion {
public:
  using Fields = std::vector<std::size_t>;

  explicit Dispersion(const Model &);

  /// Those of the entries that are not constant. The fields' gradients and rates are at rest in them.
  const std::vector<Expression> &formulas() const { return varying; }
  /// Sets the entries from the values of the formulas at one point.
  void load(const std::vector<Vector> &values, std::size_t point);

  /// Whether no state can be unstable, and whether one that is stable may turn unstable.
  bool is_always_stable() const { return has_no_reaction; }
  bool can_change() const { return has_varying_reaction; }

  /// Whether a current follows gradients, so that no `length` limits the waves that may grow.
  bool diffuses_across() const { return has_cross_diffusion; }

  /// A quick test, which most cells pass.
  bool is_plainly_stable(const Fields &);
  /// The largest rate, if it is above `least_rate`, and else 0.
  double fastest_rate(const Fields &, double least_k2, double largest_k2, double least_rate);
  /// The length on which a field's instability would form.
  double length(std::size_t f) const;
  /// Above zero if the field alone is unstable.
  double own_growth(std::size_t f) const;

private:
  enum Part { hessian, stiffness, source, diffusion, mobility, capacity, n_parts };

  void set(Part, std::size_t row, std::size_t column, const Expression &);
  double entry(Part part, std::size_t row, std::size_t column) const {
    return entries[index(part, row, column)];
  }
  std::size_t index(Part, std::size_t row, std::size_t column) const;
  double metric(std::size_t f, double k2) const;
  /// The symmetric part of all but the gradient flow, in the units of the fields that make it least.
  double coupling(std::size_t i, std::size_t j, double k2, double k2_of_metric) const;
  template <typename Matrix>
  bool is_semidefinite(const Fields &, const Matrix &entry);
  bool is_slower(const Fields &, double k2, double rate);
  double rate_of_one_field(std::size_t f, double least_k2, double largest_k2) const;

  const Model &model;
  std::size_t n;
  Vector entries;
  std::vector<Expression> varying;
  std::vector<std::size_t> targets;
  bool has_no_reaction = true;
  bool has_varying_reaction = false;
  /// Whether there is more than a gradient flow, and whether a current holds gradients.
  bool has_forcing = false;
  bool has_cross_diffusion = false;
  Vector work;
};

} // namespace phasefield
