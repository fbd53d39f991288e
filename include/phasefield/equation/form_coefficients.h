#pragma once

#include <phasefield/equation/grain_couplings.h>
#include <phasefield/space/cell_operator.h>

namespace phasefield {

/// The values of a weak form's coefficients, and of their derivatives, at one state. The residual and the
/// Jacobian of a step are both made from these. The members are parallel to those of the `Linearization`.
class FormCoefficients {
public:
  explicit FormCoefficients(WeakForm);

  /// Evaluates all formulas. Returns, in words, one of this rank's values that is not finite, or nothing.
  /// Collective.
  std::string evaluate(const Discretization &, double time, const Vector &state, const Vector &rates);

  /// A coefficient of the wrong sign.
  struct NegativeValue {
    /// Over the coefficient's largest value. Infinite if it must be positive.
    double relative_size = 0;
    /// Empty but on the ranks that hold the value.
    std::string description;
  };
  /// Call it after `evaluate`, if all was finite. It raises negative mobilities and diffusivities to zero,
  /// and returns the worst. Collective.
  NegativeValue prepare(const Discretization &, const Vector &state);

  /// Whether a diffusion field hardly diffuses somewhere, as a solute in a solid. Call it after `prepare`.
  bool has_frozen_region() const;

  /// A boundary's formulas are added at its nodes, times the ratio of the boundary's measure to the mass.
  struct Nodal {
    bool is_constant = false;
    /// Of a constant, its value. Of others these are known only if they must not be negative.
    double largest = 0;
    double least = 0;
    Vector values;
    /// Of a diffusion term.
    CellCoefficients in_cells;
  };

  struct CellTerm {
    struct Derivative {
      std::size_t block;
      bool is_by_rate;
      CellCoefficients coefficients;
    };
    /// Empty where it is zero.
    std::array<CellValues, n_derivative_kinds> integrand;
    std::vector<Derivative> derivatives;
    /// Where the value of each of the linearization's derivatives goes: a derivative, and a term of it.
    std::vector<std::pair<std::size_t, std::size_t>> targets;
  };

  const Linearization linearization;
  /// A diffusivity is raised, in each cell, to this share of its largest value there.
  double least_share_in_cell = 0;
  std::vector<Nodal> nodal;
  GrainCouplings grain_couplings{linearization};
  /// By equation.
  std::vector<std::vector<CellTerm>> cell_terms;

private:
  /// Formulas that are evaluated together, in the domain or on one part of the boundary.
  struct Group {
    const BoundaryData::Entry *boundary;
    std::vector<std::size_t> coefficients;
    Formulas formulas;
  };

  /// Adds its formulas to the list.
  static CellTerm compile(const Linearization::CellTerm &, std::vector<Expression> &formulas);
  std::string evaluate_nodal(const StateOperands &, double time, const Vector &state, const Vector &scalars);
  void add_wall_terms(const Group &, const Discretization &, double time,
                      const std::vector<const double *> &inputs);
  void add_tractions(const Group &, const Discretization &, double time);
  std::string evaluate_in_cells(StateOperands &, double time, const Vector &scalars);
  NegativeValue check_sign(std::size_t coefficient, const Discretization &, const Vector &state);

  SourceMeans means;
  std::vector<Group> groups;
  /// The coefficients that hold gradients, and body forces.
  std::vector<std::size_t> averaged;
  /// Those, and then the parts of each cell term. They share much, such as an angle.
  std::optional<Formulas> cell_formulas;
};

} // namespace phasefield
