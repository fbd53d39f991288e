#pragma once

#include <filesystem>
#include <string>

/// Like all errors of the readers' inner parts, these InputErrors leave it to the caller to name the file.
namespace phasefield {

/// The whole of a regular file that is neither empty nor larger than the limit.
std::string read_file_bytes(const std::filesystem::path &file, std::size_t limit);

/// The same for a mesh or a snapshot, which has up to 8 GiB and is not UTF-16.
std::string read_file_bytes(const std::filesystem::path &file);

/// Enough of such a file to tell its kind.
std::string read_file_start(const std::filesystem::path &file);

} // namespace phasefield
