#pragma once

#include <phasefield/model/weak_form.h>

namespace phasefield {

/// A weak form with its derivatives, sorted by the cheapest way to evaluate each term. Its formulas hold no
/// marks of lagging.
struct Linearization {
  explicit Linearization(WeakForm);

  /// A formula that has a value at each node. One that holds gradients is evaluated in the cells, and
  /// averaged over those around a node. Terms refer to these by number.
  struct Coefficient {
    Expression formula;
    BoundaryFormulas on_boundary;
    std::string name;
    /// A mobility or a diffusivity.
    bool must_not_be_negative = false;
    bool must_be_positive = false;
    /// Whether it is a field's D, which may vanish in a whole phase, so that any overshoot makes it negative.
    bool is_diffusivity = false;
    /// Whether it is a mechanical load, which is evaluated in each cell and on each face.
    bool is_load = false;

    /// If it is one finite number everywhere.
    std::optional<double> constant() const;
  };

  /// A coefficient of the test function that holds no gradient but lagged ones. With the nodal rule it is
  /// diagonal.
  struct NodalTerm {
    struct Derivative {
      std::size_t block;
      bool is_by_rate;
      std::size_t coefficient;
    };
    /// None if the term is linear, so that its derivatives say everything.
    std::optional<std::size_t> value;
    std::vector<Derivative> derivatives;
    bool is_weighted = false;
    /// Its derivatives by the form's means: the number of the mean, and that of the coefficient.
    std::vector<std::pair<std::size_t, std::size_t>> by_means{};
    /// Its further derivatives: the block, and the number of the `GrainCoupling`.
    std::vector<std::pair<std::size_t, std::size_t>> by_grains{};
  };

  /// The second derivative of the energy by two fields of `Model/Grains`. Since a field that is zero stays
  /// so, it vanishes with either of them.
  struct GrainCoupling {
    std::size_t first, second;
    Expression formula;
  };

  /// grad v . D grad u for a lagged scalar D. With a constant D it is the plain Laplacian.
  struct DiffusionTerm {
    std::size_t block;
    std::size_t coefficient;
    bool is_weighted;
  };

  /// Any other term, which is evaluated in each cell.
  struct CellTerm {
    struct Derivative {
      /// An index into `integrand`.
      int test;
      std::size_t block;
      Operand operand;
      Expression formula;
    };
    /// The coefficients of v and of its three derivatives.
    std::array<Expression, 4> integrand;
    std::vector<Derivative> derivatives;
    bool is_weighted;
    std::string name;

    bool has_value() const { return !integrand[0].is_zero(); }
  };

  struct Equation {
    std::size_t weight;
    /// D, of a diffusion or steady field.
    std::optional<std::size_t> diffusivity;
    /// The factor of the field's own rate, unless it is steady.
    std::optional<std::size_t> capacity;
    std::vector<NodalTerm> nodal_terms;
    std::vector<DiffusionTerm> diffusion_terms;
    std::vector<CellTerm> cell_terms;
  };

  /// The equations that have a `zero_mean`.
  std::vector<std::size_t> constrained_equations() const;
  /// Whether the derivative of a flux by a gradient depends on a gradient that is not lagged.
  bool has_nonlinear_stiffness() const { return is_stiffness_nonlinear; }
  /// Whether the Jacobian couples any field to another.
  bool couples_fields() const;

  WeakForm form;
  std::vector<WeakForm::ConservationLaw> conservation_laws;
  std::vector<Coefficient> coefficients;
  std::vector<GrainCoupling> grain_couplings;
  std::vector<Equation> equations;
  /// The derivatives of the integrands of the form's means. Gradients and inner means are lagged in these.
  std::vector<NodalTerm> means;

private:
  std::size_t add(Coefficient);
  NodalTerm nodal_term(std::size_t equation, const Integrand &);
  bool add_grain_coupling(std::size_t equation, std::size_t block, const Integrand &, NodalTerm &);
  bool add_diffusion_terms(std::size_t equation, const Integrand &);
  void add_cell_term(std::size_t equation, const Integrand &, const std::array<Expression, 4> &integrand);

  /// The second derivatives of the energy so far, by equation and block.
  std::map<std::pair<std::size_t, std::size_t>, std::size_t> energy_hessian;
  bool is_stiffness_nonlinear = false;
};

} // namespace phasefield
