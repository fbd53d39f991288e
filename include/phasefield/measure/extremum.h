#pragma once

#include <phasefield/measure/cell_formula.h>

namespace phasefield {

/// The largest value of a formula, between the nodes too. It is not a number if the formula is not one at
/// some node. Collective.
double largest_value(CellFormula &);

} // namespace phasefield
