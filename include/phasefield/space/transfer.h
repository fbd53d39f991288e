#pragma once

#include <phasefield/space/cell_data.h>

namespace phasefield {

/// Each cell's values of all the arrays, one array after the other.
CellData to_cells(const Space &, const std::vector<const double *> &arrays);

/// Fills nodal arrays from `to_cells` of any mesh of the same domain and degree.
///
/// Cells are copied, interpolated into their descendants, or L2-projected onto their ancestor. The jumps that
/// this leaves are averaged with the mass. The map is linear, is the identity where the mesh is the same, and
/// keeps the integral on cells that are parallelograms or parallelepipeds.
void from_cells(const CellData &, const Space &, const std::vector<double *> &arrays);

} // namespace phasefield
