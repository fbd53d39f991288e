#pragma once

#include <phasefield/model/elasticity.h>

namespace phasefield {

/// The energy density (e - e0) : C : (e - e0) / 2 and what follows from it, as formulas of the fields and of
/// the displacement's unknowns with their gradients. The `Elasticity` must have been placed.
///
/// Strains are held in Voigt's form, with shears doubled. In plane stress, the strains that no displacement
/// makes take the values of least energy, and are eliminated from C.
class ElasticEnergy {
public:
  explicit ElasticEnergy(const Elasticity &);

  Expression density() const;
  /// Minus the work of the body force, and of each traction on its walls.
  Expression body_force_energy() const;
  std::vector<std::pair<const BoundaryData::Entry *, Expression>> traction_energies() const;
  Expression displacement(int component) const;
  /// One of the `elastic_output_names`.
  Expression output(const std::string &name) const;

  /// It is positive just where the stiffness is positive definite. Directions that the stiffness does not
  /// mention are left out, unless the domain is strained along them.
  Expression least_pivot() const;

  /// What the misfit adds to the second derivative of the energy by a field, for a plane wave of that field
  /// to which the displacement has adjusted. This is Khachaturyan's B(n), in the softest of the directions
  /// along the edges and diagonals of a cube.
  Expression hessian_of_softest_wave(const std::string &field) const;
  /// The second derivative by two fields if the stress is held. No boundary lets the strain relax more, so it
  /// bounds the true one from below.
  Expression hessian_at_constant_stress(const std::string &field, const std::string &other) const;
  /// What the misfit adds to the second derivative by a field, if the strain is held.
  Expression hessian_of_clamped_misfit(const std::string &field) const;
  /// A bound on the derivative by a field, for any elastic strain of this size.
  Expression largest_force(const std::string &field, const Expression &strain) const;

private:
  Voigt stress() const;

  const Elasticity &elasticity;
  /// Whether the displacement takes part in each strain.
  std::array<bool, 6> is_strained{};
  VoigtMatrix stiffness;
  Voigt eigenstrain;
  /// The strain less the eigenstrain.
  Voigt elastic_strain;
};

} // namespace phasefield
