#pragma once

#include <phasefield/measure/level_set.h>

namespace phasefield {

/// Adds this rank's measures of a polynomial within some rectangular cells of a 2D mesh without a symmetry.
///
/// It gives what `CutBox` gives, several times faster: the zeros of many cells are found at once, and the
/// areas follow from the arcs by Green's theorem. It returns the cells that it leaves out, which are those
/// with a saddle, a sharp bend or a zero at a node.
std::vector<std::size_t> cut_rectangles(CellFormula &, const std::vector<std::size_t> &cells,
                                        LevelSetMeasures &);

} // namespace phasefield
