#pragma once

#include <phasefield/model/model.h>

namespace phasefield {

/// The components of a symmetric tensor, in Voigt's order.
inline constexpr std::array<const char *, 6> voigt_names{"xx", "yy", "zz", "yz", "xz", "xy"};
using Voigt = std::array<Expression, 6>;
using VoigtMatrix = std::array<Voigt, 6>;

inline int voigt_index(int i, int j) {
  return i == j ? i : 6 - i - j;
}

/// The `Elasticity` section: small strain, in equilibrium at every instant.
///
/// The unknowns are not quite the displacement u. They lack the part E x of a mean strain E, so that they are
/// periodic. With a symmetry, the first is u_x / x, the hoop strain, which is even in the radius as the
/// fields are, and so lives in the same space.
struct Elasticity {
  /// Null if the input has no stiffness. Errors are recorded in the input.
  static std::shared_ptr<Elasticity> read(Parameters &, const Model &);

  /// Checks all against the kind of domain, and writes the walls' conditions for each unknown. With a
  /// symmetry, measures hold x to the `radial_power`. Errors are recorded with their keys.
  void place(const DomainExtent &, int radial_power, bool is_surface);

  static std::string unknown_name(int component);
  /// The displacement for which a value of its unknown stands, and the reverse.
  Expression displacement_from(int component, const Expression &unknown) const;
  Expression unknown_from(int component, const Expression &displacement) const;
  bool is_radial(int component) const { return component == 0 && radial_power > 0; }

  /// Those that act in the domain, and those on walls too.
  std::vector<Expression> formulas_in_domain() const;
  std::vector<Expression> formulas() const;
  bool depends_on(const std::string &variable) const;
  /// Whether a formula holds both position and time, as that of a travelling load does.
  bool has_moving_pattern() const;
  /// Whether a Poisson's ratio above 0.42 constrains the displacement.
  bool is_nearly_incompressible() const;
  /// For the log.
  std::vector<std::string> notes(const Model &) const;

  VoigtMatrix stiffness;
  bool is_cubic = false;
  /// By their tensor components, so a shear is half the engineering one.
  Voigt eigenstrain, mean_strain;
  bool is_plane_stress = false;
  /// Empty if they are not given.
  std::vector<Expression> body_force, exact_displacement;
  bool has_manufactured_force = false;

  /// As typed, with nothing for `free`.
  struct Wall {
    std::vector<std::string> names;
    std::vector<std::optional<Expression>> components;
  };
  std::vector<Wall> held_walls, loaded_walls;

  /// These are set by `place`. There is one unknown for each dimension.
  int n_components = 0;
  int radial_power = 0;
  /// For each unknown: its values on walls, and the traction along its direction.
  std::array<BoundaryData, 3> dirichlet, traction;

  Value stiffness_key, eigenstrain_key, plane_key, displacement_key, traction_key, mean_strain_key;
  Value body_force_key, exact_key;
};

/// What output formulas know: `elastic_energy`, `displacement_x`, `strain_xx`, `stress_xx` and so on.
const std::vector<std::string> &elastic_output_names();

} // namespace phasefield
