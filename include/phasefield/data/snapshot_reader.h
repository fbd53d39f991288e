#pragma once

#include <phasefield/data/snapshot.h>

#include <filesystem>
#include <string>
#include <string_view>

namespace phasefield {

/// Reads the point array `field` from the bytes of a .vtu or .pvtu file. Pieces are sought beside `file`.
Snapshot read_snapshot(const std::filesystem::path &file, std::string_view bytes, const std::string &field);

} // namespace phasefield
