#pragma once

#include <phasefield/equation/well_posedness.h>
#include <phasefield/model/phases.h>

namespace phasefield {

/// The longest constant step at which the explicit term is stable, from the largest f'' of each field: in the
/// present state, or in the phases that it will form. It does not count walls, sources or the coupling
/// between fields.
class ExplicitLimit {
public:
  /// Collective.
  ExplicitLimit(const Discretization &, double time, const Vector &state,
                const std::vector<std::optional<Phases>> &, const std::vector<WellPosedness::Stiffness> &,
                double stabilization);

  double longest_step(int order, double beta) const;
  /// Nothing if `safety` times the step is within the limit, and else the limit and a cure.
  std::string describe_excess(double step, int order, double beta, double safety = 1) const;

private:
  /// The kappa that resists a solution which changes sign at every step.
  double kappa(std::size_t field, int order, double beta) const;

  const Model &model;
  double stabilization;
  Vector energy_hessians;
  Vector mobilities;
  /// Of the stiffness.
  std::vector<Range> ranges;
};

} // namespace phasefield
