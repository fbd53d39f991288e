#pragma once

#include <filesystem>
#include <string>

namespace phasefield {

/// The whole of a regular file that is neither empty nor UTF-16. Like all errors of the readers' inner
/// parts, the InputError leaves it to the caller to name the file.
std::string read_file_bytes(const std::filesystem::path &file);

} // namespace phasefield
