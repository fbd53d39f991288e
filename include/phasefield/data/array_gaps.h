#pragma once

#include <phasefield/data/array.h>
#include <phasefield/data/spatial_data.h>

/// An array that was sampled from a domain other than a box has gaps outside it, where it is NaN. Places are
/// counted in voxels here, with the first voxel's centre at 0.
namespace phasefield {

/// A gap that lies within the domain by at least `margin` along each axis, if there is one. Both that and the
/// argument of `is_inside` are in voxels.
std::optional<Array::Shape> find_inner_gap(const Array &, const Point &margin, const InsideTest &is_inside);

/// The weighted mean of the nearest voxels that are no gaps, or NaN if none is near. Between eight such
/// voxels it is their multilinear interpolant.
double value_beside_gaps(const Array &, const Point &place);

} // namespace phasefield
