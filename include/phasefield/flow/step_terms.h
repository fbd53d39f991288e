#pragma once

#include <phasefield/flow/local_terms.h>
#include <phasefield/space/weighted_stiffness.h>
#include <phasefield/time/system.h>

namespace phasefield {

/// How the nonlinear terms of a step are taken, and how well its system is solved.
struct FlowSettings {
  bool is_explicit = false;
  double stabilization = 0;
  /// Relative to the correction; 0 suits the scheme.
  double solver_tolerance = 0;
  int most_iterations = 500;
  bool has_adaptive_steps = true;
  /// Of the whole run.
  double duration = 1;
};

/// The equations of one step, in double precision, with the terms frozen at the extrapolated state C:
///
///   mu = f'(C) + H (B - C) + kappa M^-1 K B,   A = -m mu + s   or   A = -M^-1 K_m mu + s,   s = s(C) + S (B
///   - C).
///
/// Linearized, H and S are the derivatives at C. Explicit, H is the stabilization and S is zero.
class StepTerms {
public:
  /// `terms` were evaluated at C. Mobilities that are slightly negative there are taken as zero. Collective.
  StepTerms(const Discretization &, const WeightedStiffness *, LocalTerms &terms, double stabilization,
            const StepEquation<Vector> &);

  /// What is missing from the equations with this correction: from the equation for u in the block of u, and
  /// for a conserved field mu - (f' + ...) in the block of mu. `correction` may be null for zero.
  void residual(const Vector *correction, Vector &result) const;

  /// Adds the constants with which each conserved field's mass balance holds exactly, whatever the solver
  /// left.
  void restore_mass_balance(Vector &correction) const;

  /// Calls `visit(j, values)` for each H_ij or S_ij that is not zero.
  template <typename Visit>
  void for_each_in_row(LocalTerms::Kind kind, std::size_t i, const Visit &visit) const {
    for (const LocalTerms::Term &term : terms.all())
      if (term.kind == kind && term.field == i)
        visit(term.other, term.values.data());
      else if (term.kind == kind && kind == LocalTerms::curvature && term.other == i)
        visit(term.field, term.values.data());
  }

  struct Mobility {
    double largest = 0;
    /// Null or empty if it is constant.
    const Vector *at_nodes = nullptr;
    WeightedStiffness::Coefficient in_cells;
    /// The least value, before it was raised to zero.
    double least = 0;
  };

  const Discretization &mesh;
  const WeightedStiffness *weighted;
  const StepEquation<Vector> &equation;
  const double stabilization;
  std::vector<Mobility> mobilities;

private:
  /// sum += a term at C, plus its derivatives times B - C.
  void add_linearized(LocalTerms::Kind value, LocalTerms::Kind derivative, std::size_t field,
                      const Vector &implicit, double *sum) const;

  const LocalTerms &terms;
};

} // namespace phasefield
