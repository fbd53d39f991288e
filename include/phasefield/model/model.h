#pragma once

#include <phasefield/input/parameters.h>
#include <phasefield/model/domain_extent.h>
#include <phasefield/model/functionals.h>

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

namespace phasefield {

class DataFiles;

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

enum class Equation { allen_cahn, cahn_hilliard };
/// As the input spells them.
inline constexpr std::array<const char *, 2> equation_names{"Allen-Cahn", "Cahn-Hilliard"};

struct Field {
  std::string name;
  Equation equation = Equation::allen_cahn;
  Expression mobility;
  double gradient_coefficient = 1;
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

  std::string potential_name() const { return "mu_" + name; }
};

/// The fields, and the free energy F = int f + sum (kappa / 2) |grad u|^2 + int_boundary w whose gradient
/// flow they follow.
struct Model {
  /// Reads `Model` and each `Field`, and gives the input its symbols. Errors are recorded in the input.
  explicit Model(Parameters &);

  std::vector<std::string> field_names() const;
  /// The fields, and then their chemical potentials.
  std::vector<std::string> unknown_names() const;
  /// Of position, time and the fields.
  std::set<std::string> state_variables() const;
  bool has_bounded_domain() const;
  /// All that enter the equations.
  std::vector<Expression> formulas() const;

  std::vector<Field> fields;
  Expression energy;
  BoundaryData wall_energy;
  std::uint64_t seed = 1;
  std::size_t n_voronoi_grains = 0;
  /// Shared with the functions of position in the formulas.
  std::shared_ptr<DomainExtent> extent = std::make_shared<DomainExtent>();
  std::shared_ptr<DataFiles> files;
  /// Those that any formula of the input has called so far.
  std::shared_ptr<Functionals> functionals = std::make_shared<Functionals>();
  Value definitions_key, energy_key;
};

/// Whether it is a coordinate, the time, or another name that a user cannot take. Most functions are not
/// among them: a user's own name hides those.
bool is_reserved_name(const std::string &);

} // namespace phasefield
