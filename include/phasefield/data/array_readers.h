#pragma once

#include <phasefield/data/array.h>

#include <filesystem>
#include <string_view>

/// Each reader takes a file's bytes, and throws an InputError that leaves it to the caller to name the file.
namespace phasefield {

/// The stored values are data: gamma, colour profiles and alpha are ignored.
Array read_png(std::string_view bytes);

/// Unsigned integers of up to 16 bits are shades, as in a PNG image. Other numbers are taken as stored.
Array read_tiff(std::string_view bytes, std::size_t byte_limit = max_array_bytes);

Array read_npy(std::string bytes);

Array read_csv_matrix(std::string_view bytes);

/// The point or cell array `name` of a .vti or .pvti file, or its only one. Pieces are sought beside `file`.
Array read_vti(const std::filesystem::path &file, std::string_view bytes, const std::string &name);

} // namespace phasefield
