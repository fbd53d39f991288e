#pragma once

#include <phasefield/base/point.h>

#include <filesystem>
#include <functional>
#include <string>

namespace phasefield {

/// The value at any point of a PNG image, stretched over the x and y of `domain`, or of the point array
/// `field` of a .vtu or .pvtu snapshot. The content tells which; the extension does not matter.
///
/// Throws InputError for a bad file, and so does the function for a point clearly outside a snapshot.
/// The function remembers its last cell: give each thread a copy, which shares the data.
std::function<double(const Point &)> read_initial_data(const std::filesystem::path &file,
                                                       const std::string &field, const Box &domain);

} // namespace phasefield
