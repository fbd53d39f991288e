#pragma once

#include <phasefield/measure/cell_formula.h>

namespace phasefield {

struct LevelSetMeasures {
  /// Of the region where the formula is positive.
  double volume;
  /// Of its boundary within the domain.
  double surface;
};

/// Both are of the whole body, and are not a number if the formula is not one somewhere. Collective.
LevelSetMeasures measure_level_set(CellFormula &);

} // namespace phasefield
