#pragma once

#include <phasefield/model/field_layout.h>
#include <phasefield/model/operands.h>

namespace phasefield {

/// Formulas on parts of the boundary.
using BoundaryFormulas = std::vector<std::pair<const BoundaryData::Entry *, Expression>>;

/// One term of an equation: the integral of `value` v + `flux` . grad v for every test function v, plus the
/// integrals of `on_boundary` v.
struct Integrand {
  enum Role {
    /// A time derivative, a flux that a potential drives, or the potential in its own definition.
    kinetics,
    /// The variation of the free energy by the equation's unknown.
    variation,
    /// A current, which moves the unknown about but need not lower the free energy.
    transport,
    /// What is put in from outside.
    forcing
  };

  Role role = kinetics;
  Expression value;
  std::array<Expression, 3> flux;
  BoundaryFormulas on_boundary;
  /// Whether the equation's `weight` multiplies it.
  bool is_weighted = false;
  /// Whether it is the variation of the energy without gradients, whose Hessian the equations share.
  bool is_symmetric = false;
  /// Whether it is evaluated in the cells, even if its form would allow a cheaper way.
  bool is_in_cells = false;
  /// Whether it is a mechanical load. That holds no unknown, and may jump between two cells.
  bool is_load = false;
  /// For messages about the term's coefficient, and about that coefficient's derivatives.
  std::string name;
  std::string derivative_name;
};

/// The equations, as symbolic coefficients of the test function and of its gradient. The residual, the
/// Jacobian and all decisions that depend on the kind of equation are derived from it.
///
/// There is one equation for each block of the layout, tested with that block's functions, and it says that
/// the sum of its integrands is zero. A Dirichlet value replaces the equation of its own block.
///
/// Integrands are formulas of x, y, z, t, the `variable_name`s of the blocks and the `means`. A time step
/// linearizes them about the extrapolated state. What is marked by `lagged` is taken at that state and not
/// differentiated. Rates are never lagged. A block whose equation has no integrands is held as it is.
class WeakForm {
public:
  struct Equation {
    std::vector<Integrand> integrands;
    /// A factor of some integrands that is applied node by node, after the integration, and is always lagged.
    /// It is an Allen-Cahn field's mobility, which may vanish, so that the equation cannot be divided by it.
    Expression weight = 1;
    std::string weight_name;
    const BoundaryData *dirichlet = nullptr;
    /// A constraint: the mean of this operand of the block is zero. Its multiplier is uniform, and enters the
    /// equation times the weight. That on a value holds only while no source fixes the block's level.
    std::optional<Operand> zero_mean;
    /// Coefficients with their names, which the integrands hold too. The capacity must be positive. The
    /// diffusivity must not be negative, and without a capacity not zero.
    std::optional<std::pair<Expression, std::string>> capacity, diffusivity;
    /// Of an elastic stiffness, with its name. It must be positive.
    std::optional<std::pair<Expression, std::string>> least_pivot;

    bool is_held() const { return integrands.empty(); }
    const std::vector<BoundaryData::Entry> &dirichlet_entries() const;
  };

  /// With its energies, and without equations.
  explicit WeakForm(const Model &);

  Expression variable(std::size_t block, Operand = Operand::value) const;
  /// Marks all values and gradients, but for the variables in `kept`.
  Expression lagged(const Expression &, const std::set<std::string> &kept = {}) const;
  /// Removes the marks of `lagged`.
  Expression unmarked(const Expression &) const;

  /// An equation that only moves the integral of a block about, but for its forcing.
  struct ConservationLaw {
    std::size_t equation;
    std::size_t block;
    /// Whether a step's predictor may miss the integral, because of forcing or of Dirichlet values.
    bool is_forced;
  };
  std::vector<ConservationLaw> conservation_laws() const;

  /// Whether there is a displacement that is not held, and whether all else is.
  bool solves_displacement() const;
  bool holds_all_fields() const;

  /// Whether the free energy cannot rise.
  bool is_dissipative() const;

  /// A hash of the equations, which tells whether an input has changed them. It holds within one release.
  std::uint64_t fingerprint() const;

  FieldLayout layout;
  std::vector<Equation> equations;
  /// The densities of the free energy, in the domain and on the boundary. The first is that of the fields
  /// alone.
  std::vector<Expression> energies;
  /// The calls of `mean` and `integral` that the integrands hold.
  Functionals means;
  /// Gradients and fluxes have no further components.
  int n_coordinates;
  /// Those of `Model/Grains`, and its threshold.
  std::vector<std::size_t> grain_blocks;
  double grain_threshold;

private:
  Expression renamed(const Expression &, const std::string &old_prefix, const std::string &new_prefix,
                     const std::set<std::string> &kept) const;
};

} // namespace phasefield
