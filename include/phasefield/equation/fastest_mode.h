#pragma once

#include <phasefield/equation/solver_selection.h>

namespace phasefield {

/// The growth rate of the fastest mode of the equations, linearized where the coefficients were evaluated.
///
/// It is found by inverse iteration: short backward Euler steps of a perturbation, which starts as noise.
/// `bound` must be near that rate or above it, and is returned if a solve fails. Collective.
double fastest_growth_rate(const Discretization &, const FormCoefficients &, SolverSelection &,
                           const FieldScales &, double time, double bound);

} // namespace phasefield
