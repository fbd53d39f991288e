#pragma once

#include <phasefield/diagnostics/elastic_values.h>
#include <phasefield/space/sampling.h>

namespace phasefield {

/// Formulas of position, time, the fields, their chemical potentials and gradients, and the elastic outputs,
/// with a name each.
using NamedFormulas = std::vector<std::pair<std::string, Expression>>;

/// Evaluates `NamedFormulas` from nodal states. The `potentials` hold each field's in its block, and may be
/// empty unless it `uses_potentials`. Its evaluations are collective.
class DerivedValues {
public:
  DerivedValues(const Model &, const NamedFormulas &);
  bool uses_potentials() const;

  /// Gradients of fields are averaged at the nodes first.
  std::vector<Vector> at_points(const CellPoints &, const Discretization &, double time, const Vector &state,
                                const Vector &potentials) const;
  /// This rank's parts. The formulas must hold no gradients.
  Vector integrals(const Discretization &, double time, const Vector &state, const Vector &potentials) const;

private:
  /// The arrays of the fields and of their potentials, or null for those that no formula uses.
  std::vector<const double *> nodal_arrays(const Discretization &, const Vector &state,
                                           const Vector &potentials) const;
  std::vector<Vector> evaluate(const std::array<Vector, 3> &coordinates, double time,
                               std::vector<const double *> arrays) const;

  std::size_t n_fields;
  std::size_t n_formulas;
  std::vector<std::string> elastic_names;
  ElasticValues elastic;
  /// Of the fields, their potentials, the elastic outputs, and the three components of each field's gradient.
  Formulas formulas;
};

} // namespace phasefield
