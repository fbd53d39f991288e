#pragma once

#include <phasefield/equation/step_scaling.h>

namespace phasefield {

/// Fills the last of the scalings, which are the displacement's. Any before them are those of all fields, and
/// have been chosen. Collective.
///
/// Alone, the displacement is measured against its size. Beside fields, its unit is the one whose gradient
/// costs as much energy as that of a field's unit, which scales their couplings alike in both directions.
void choose_displacement_scaling(const StepOperator &, std::vector<BlockScaling> &);

/// The force for each unit of volume on each unknown of the displacement, from the body force and the
/// tractions, one component after the other.
Vector nodal_loads(const Discretization &, const FormCoefficients &);

} // namespace phasefield
