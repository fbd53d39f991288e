#pragma once

#include <phasefield/diagnostics/derived_values.h>
#include <phasefield/equation/semi_discrete_system.h>

namespace phasefield {

struct Measurement {
  double free_energy = 0;
  /// The sum of the magnitudes of its parts, against which its rounding error is judged.
  double energy_scale = 0;
  Vector masses;
  std::vector<Range> ranges;
  /// Zero for a field without an exact solution.
  Vector errors;
  double displacement_error = 0;
  Vector integrals;
};

/// The numbers in a row of the statistics.
class Postprocessor {
public:
  Postprocessor(const Model &, const NamedFormulas &integrals);
  /// Call it first, and whenever the mesh has changed.
  void attach(const Discretization &);
  /// Collective.
  Measurement measure(SemiDiscreteSystem &, double time, const Vector &state, std::vector<Range> of_fields);

private:
  /// This rank's parts: of f and w, and of the gradient term.
  std::pair<double, double> energy(double time, const Vector &state);
  double squared_error(std::size_t field, double time, const Vector &state);
  double squared_displacement_error(double time, const Vector &state);

  const Model &model;
  Formulas density;
  /// The gradient energy, but for the terms with a constant kappa, which the plain Laplacian gives.
  Integral general_gradient_energy;
  std::vector<Formulas> boundary_densities;
  std::vector<Formulas> exact_solutions;
  std::optional<ElasticPotential> elastic_potential;
  /// The square of the displacement's error, if there is an exact one.
  std::optional<Formulas> displacement_error;
  DerivedValues integrands;
  const Discretization *discretization = nullptr;
  /// The nodal rule reads errors far too low, since the nodes are superconvergent.
  std::optional<CellPoints> gauss_points;
  Vector gauss_weights;
  Vector work;
};

} // namespace phasefield
