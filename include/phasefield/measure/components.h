#pragma once

#include <phasefield/measure/cell_formula.h>

namespace phasefield {

/// The number of connected pieces of the region where a formula is positive, as the nodes show them. It is
/// not a number if the formula is not one at some node. Collective.
double count_components(CellFormula &);

} // namespace phasefield
