#include <phasefield/data/file_bytes.h>

#include <phasefield/base/errors.h>

#include <fstream>

namespace phasefield {

std::string read_file_bytes(const std::filesystem::path &file) {
  std::error_code error;
  const std::filesystem::file_status status = std::filesystem::status(file, error);
  if (status.type() == std::filesystem::file_type::not_found)
    throw InputError("there is no such file. Check the path.");
  // A pipe would block, and a device may never end.
  if (!error && !std::filesystem::is_regular_file(status))
    throw InputError("it is not a regular file. Check the path.");
  const std::uintmax_t size = std::filesystem::file_size(file, error);
  std::ifstream stream(file, std::ios::binary);
  if (error || !stream)
    throw InputError("it cannot be opened. Check its permissions.");
  if (size > std::uintmax_t{1} << 33)
    throw InputError("it is larger than 8 GiB, and every rank must hold all of it. Use a coarser one.");
  std::string bytes(size, '\0');
  if (!stream.read(bytes.data(), static_cast<std::streamsize>(size)))
    throw InputError("it cannot be read to its end. Copy it again.");
  if (bytes.empty())
    throw InputError("it is empty. Save or copy it again.");
  if (bytes.compare(0, 2, "\xFF\xFE") == 0 || bytes.compare(0, 2, "\xFE\xFF") == 0)
    throw InputError("it is UTF-16 text. Save it as UTF-8.");
  return bytes;
}

} // namespace phasefield
