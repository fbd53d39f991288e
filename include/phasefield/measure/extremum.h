#pragma once

#include <phasefield/measure/cell_formula.h>

namespace phasefield {

/// The largest value of a formula times a sign, between the nodes too. It is not a number if the formula is
/// not one at some node. Collective.
double largest_value(CellFormula &, double sign);

} // namespace phasefield
