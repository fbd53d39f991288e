#include <phasefield/data/file_bytes.h>

#include <phasefield/base/errors.h>
#include <phasefield/base/text.h>

#include <fstream>

namespace phasefield {
namespace {

std::size_t size_of(const std::filesystem::path &file) {
  std::error_code error;
  const std::filesystem::file_status status = std::filesystem::status(file, error);
  if (status.type() == std::filesystem::file_type::not_found)
    throw InputError("there is no such file. Check the path.");
  // A pipe would block, and a device may never end.
  if (!error && !std::filesystem::is_regular_file(status))
    throw InputError("it is not a regular file. Check the path.");
  const std::uintmax_t size = std::filesystem::file_size(file, error);
  if (error || !std::ifstream(file))
    throw InputError("it cannot be opened. Check its permissions.");
  if (size == 0)
    throw InputError("it is empty. Save or copy it again.");
  return size;
}

std::string first_bytes(const std::filesystem::path &file, std::size_t size) {
  std::string bytes(size, '\0');
  if (!std::ifstream(file, std::ios::binary).read(bytes.data(), static_cast<std::streamsize>(size)))
    throw InputError("it cannot be read to its end. Copy it again.");
  return bytes;
}

} // namespace

std::string read_file_bytes(const std::filesystem::path &file, std::size_t limit) {
  const std::size_t size = size_of(file);
  if (size > limit)
    throw InputError(text("it is larger than the limit of ", limit >> 20,
                          " MiB for its kind, and every rank must hold all of it. Use a coarser one."));
  return first_bytes(file, size);
}

std::string read_file_bytes(const std::filesystem::path &file) {
  std::string bytes = read_file_bytes(file, std::size_t{1} << 33);
  if (bytes.compare(0, 2, "\xFF\xFE") == 0 || bytes.compare(0, 2, "\xFE\xFF") == 0)
    throw InputError("it is UTF-16 text. Save it as UTF-8.");
  return bytes;
}

std::string read_file_start(const std::filesystem::path &file) {
  return first_bytes(file, std::min<std::size_t>(size_of(file), 4096));
}

} // namespace phasefield
