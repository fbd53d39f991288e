#pragma once

#include <phasefield/input/parameters.h>
#include <phasefield/model/domain_extent.h>
#include <phasefield/model/functionals.h>
#include <phasefield/model/grain_parameters.h>

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

namespace phasefield {

class DataFiles;
struct Elasticity;

inline constexpr std::size_t max_fields = 64;

/// A formula for each of some groups of named boundaries.
struct BoundaryData {
  struct Entry {
    std::vector<std::string> names;
    Expression formula;
  };
  std::vector<Entry> entries;
  Value key;
};

enum class Equation { allen_cahn, cahn_hilliard, diffusion, steady };
/// As the input spells them.
inline constexpr std::array<const char *, 4> equation_names{"Allen-Cahn", "Cahn-Hilliard", "diffusion",
                                                            "steady"};

struct Field {
  std::string name;
  Equation equation = Equation::allen_cahn;
  /// Zero unless it follows the energy.
  Expression mobility;
  /// By the other field. Each is listed with both of its fields.
  std::map<std::size_t, Expression> cross_mobilities;
  /// `Conserve`.
  bool has_fixed_integral = false;
  Expression gradient_coefficient;
  /// Whether the free energy, by either key, holds its gradient other than linearly.
  bool has_gradient_energy = false;
  Expression capacity = 1;
  Expression diffusivity;
  /// Empty if there is none.
  std::vector<Expression> current;
  Expression initial_condition;
  std::filesystem::path initial_data;
  Expression source;
  bool has_manufactured_source = false;
  std::optional<Expression> exact_solution;
  BoundaryData dirichlet;
  /// Values of the chemical potential.
  BoundaryData reservoir;
  BoundaryData flux;

  /// For messages about values that turn out wrong later.
  Value mobility_key, gradient_key, initial_key, data_key, source_key, exact_key;
  Value cross_mobility_key, capacity_key, diffusivity_key, current_key;

  std::string potential_name() const { return "mu_" + name; }
  bool follows_energy() const {
    return equation == Equation::allen_cahn || equation == Equation::cahn_hilliard;
  }
  bool is_steady() const { return equation == Equation::steady; }
  /// Whether nothing in the domain or on its walls changes it, but for Dirichlet values.
  bool is_fixed() const;
  /// Those of its equation in the domain, but for the source and the free energy.
  std::vector<Expression> coefficients() const;
  /// The isotropic part of minus the current's derivative by a field's gradient, with orientations left out.
  Expression diffusivity_in_current(const Field &) const;
};

/// The fields with their equations, and the free energy
///
///   F = int f(u, grad u) + sum (kappa / 2) |grad u|^2 + int_boundary w,
///
/// to which `Elasticity` adds its own.
struct Model {
  /// Reads `Model`, each `Field` and `Elasticity`, and gives the input its symbols. Errors are recorded in
  /// the input.
  explicit Model(Parameters &);

  std::vector<std::string> field_names() const;
  /// The fields, and then their chemical potentials.
  std::vector<std::string> unknown_names() const;
  /// The `elastic_output_names` that no field hides, or none without elasticity.
  std::vector<std::string> elastic_names() const;
  /// Of position, time and the fields.
  std::set<std::string> state_variables() const;
  /// Those, and the gradients of the fields.
  std::set<std::string> coefficient_variables() const;
  /// Of x, y and z, those that vary. All do until the domain is known.
  int n_coordinates() const { return extent->is_known ? extent->n_coordinates : 3; }
  /// Without the components of gradients that the domain lacks.
  Expression in_domain(const Expression &) const;

  /// f + sum (kappa / 2) |grad u|^2.
  Expression energy_density() const;
  /// The same for a uniform state.
  Expression bulk_energy() const;
  /// What stands for kappa, or for its kin between two fields, next to a uniform state. With anisotropy it is
  /// the least along the axes.
  Expression gradient_stiffness(std::size_t field, std::size_t other) const;
  /// The calls of `mean` and `integral` in the sources, each after those that it holds.
  Functionals source_means() const;
  /// Whether the source or the current of the first field holds the rate of the second.
  bool holds_rate_of(const Field &, const Field &) const;

  bool has_bounded_domain() const;
  /// Whether there is only an elastic equilibrium to find, which never changes.
  bool is_static() const;
  /// All that enter the equations.
  std::vector<Expression> formulas() const;

  std::vector<Field> fields;
  Expression energy;
  BoundaryData wall_energy;
  /// Null if there is none.
  std::shared_ptr<Elasticity> elasticity;
  std::uint64_t seed = 1;
  GrainParameters grains;
  /// Shared with the functions of position in the formulas.
  std::shared_ptr<DomainExtent> extent = std::make_shared<DomainExtent>();
  std::shared_ptr<DataFiles> files;
  /// Those that any formula of the input has called so far.
  std::shared_ptr<Functionals> functionals = std::make_shared<Functionals>();
  Value definitions_key, energy_key;
};

/// Those that an initial condition may use.
const std::set<std::string> &starting_variables();

/// Whether it is a coordinate, the time, or another name that a user cannot take. Most functions are not
/// among them: a user's own name hides those.
bool is_reserved_name(const std::string &);

} // namespace phasefield
