#pragma once

#include <phasefield/model/weak_form.h>

namespace phasefield {

/// A weak form with its derivatives, sorted by the cheapest way to evaluate each term. Its formulas hold no
/// marks of lagging.
struct Linearization {
  explicit Linearization(WeakForm);

  /// A formula that needs only the values at one node. Terms refer to these by number.
  struct Coefficient {
    Expression formula;
    BoundaryFormulas on_boundary;
    std::string name;
    /// A mobility or a diffusivity.
    bool must_not_be_negative = false;

    /// If it is one finite number everywhere.
    std::optional<double> constant() const;
  };

  /// A coefficient of the test function that holds no gradient. With the nodal rule it is diagonal.
  struct NodalTerm {
    struct Derivative {
      std::size_t block;
      bool is_by_rate;
      std::size_t coefficient;
    };
    /// None if the term is linear, so that its derivatives say everything.
    std::optional<std::size_t> value;
    std::vector<Derivative> derivatives;
    bool is_weighted;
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
  };

  struct Equation {
    std::size_t weight;
    std::vector<NodalTerm> nodal_terms;
    std::vector<DiffusionTerm> diffusion_terms;
    std::vector<CellTerm> cell_terms;
  };

  /// Whether the Jacobian couples any field to another.
  bool couples_fields() const;

  WeakForm form;
  std::vector<WeakForm::ConservationLaw> conservation_laws;
  std::vector<Coefficient> coefficients;
  std::vector<Equation> equations;

private:
  std::size_t add(Coefficient);
  void add_nodal_term(std::size_t equation, const Integrand &);
  bool add_diffusion_terms(std::size_t equation, const Integrand &);
  void add_cell_term(std::size_t equation, const Integrand &, const std::array<Expression, 4> &integrand);

  /// The second derivatives of the energy so far, by equation and block.
  std::map<std::pair<std::size_t, std::size_t>, std::size_t> energy_hessian;
};

} // namespace phasefield
