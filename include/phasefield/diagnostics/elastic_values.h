#pragma once

#include <phasefield/equation/state_operands.h>

namespace phasefield {

/// Some of the `elastic_output_names`, at the nodes of each cell. Strains and stresses jump between cells.
class ElasticValues {
public:
  /// The model needs no elasticity if there are no names.
  ElasticValues(const Model &, const std::vector<std::string> &names);

  /// One for each name. Collective.
  std::vector<CellValues> evaluate(const Discretization &, double time, const Vector &state) const;

private:
  std::size_t n_names;
  Formulas formulas;
};

/// Those of the model's `elastic_names` of which the formulas hold the value or a gradient.
std::vector<std::string> elastic_names_in(const std::vector<Expression> &, const Model &);

/// What elasticity adds to the free energy: the strain's energy, less the work of the loads.
class ElasticPotential {
public:
  explicit ElasticPotential(const Model &);

  /// This rank's part of each of the two. Collective.
  std::pair<double, double> local_parts(const Discretization &, double time, const Vector &state) const;

private:
  ElasticValues density;
  Formulas of_body_force;
  std::vector<std::pair<const BoundaryData::Entry *, Formulas>> of_tractions;
};

} // namespace phasefield
