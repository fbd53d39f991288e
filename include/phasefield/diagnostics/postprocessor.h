#pragma once

#include <phasefield/equation/semi_discrete_system.h>
#include <phasefield/space/sampling.h>

namespace phasefield {

/// Formulas of position, time, the fields and their chemical potentials, with a name each.
using NamedFormulas = std::vector<std::pair<std::string, Expression>>;

/// Evaluates `NamedFormulas` from nodal states.
class DerivedValues {
public:
  DerivedValues(const Model &, const NamedFormulas &);
  bool uses_potentials() const;
  /// The three components of each field's gradient in turn, averaged at the nodes. Those that no formula uses
  /// are absent. Collective.
  std::vector<std::optional<Vector>> gradients(const Discretization &, const Vector &state) const;
  /// `arrays` are the fields, then their potentials, and then any `gradients`, at the given points.
  const std::vector<Vector> &evaluate(const std::array<Vector, 3> &coordinates, double time,
                                      const std::vector<const double *> &arrays);

private:
  std::size_t n_fields;
  Formulas formulas;
  std::vector<Vector> results;
};

struct Measurement {
  double free_energy = 0;
  /// The sum of the magnitudes of its parts, against which its rounding error is judged.
  double energy_scale = 0;
  Vector masses;
  std::vector<Range> ranges;
  /// Zero for a field without an exact solution.
  Vector errors;
  Vector integrals;
};

/// The numbers in a row of the statistics.
class Postprocessor {
public:
  Postprocessor(const Model &, const NamedFormulas &integrals);
  /// Call it first, and whenever the mesh has changed.
  void attach(const Discretization &);
  /// Collective.
  Measurement measure(SemiDiscreteSystem &, double time, const Vector &state);

private:
  /// This rank's parts: of f and w, and of the gradient term.
  std::pair<double, double> energy(double time, const Vector &state);
  double squared_error(std::size_t field, double time, const Vector &state);

  const Model &model;
  Formulas density;
  /// The gradient energy, but for the terms with a constant kappa, which the plain Laplacian gives.
  Integral general_gradient_energy;
  std::vector<Formulas> boundary_densities;
  std::vector<Formulas> exact_solutions;
  DerivedValues integrands;
  const Discretization *discretization = nullptr;
  /// The nodal rule reads errors far too low, since the nodes are superconvergent.
  std::optional<CellPoints> gauss_points;
  Vector gauss_weights;
  Vector work;
};

} // namespace phasefield
