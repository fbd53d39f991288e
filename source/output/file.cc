#include <phasefield/output/file.h>

#include <phasefield/base/errors.h>

#include <cerrno>
#include <cstring>
#include <fcntl.h>
#include <fstream>
#include <unistd.h>
#include <utility>

namespace phasefield {
namespace {

[[noreturn]] void fail(const std::filesystem::path &path) {
  const int cause = errno;
  throw RunError("cannot write " + path.string() + ": " + std::strerror(cause) +
                 (cause == ENOSPC || cause == EDQUOT ? "; free some space, then use --resume" : ""));
}

} // namespace

OutputFile::OutputFile(std::filesystem::path file, Mode mode)
    : path(std::move(file)), temporary(mode == replace ? path.string() + temporary_suffix : ""),
      descriptor(open((mode == replace ? temporary : path).c_str(),
                      O_WRONLY | O_CREAT | O_CLOEXEC | (mode == replace ? O_TRUNC : O_APPEND), 0666)) {
  if (descriptor < 0)
    fail(path);
}

OutputFile::~OutputFile() {
  if (descriptor >= 0)
    close(descriptor);
  if (!temporary.empty())
    unlink(temporary.c_str());
}

void OutputFile::write(const void *bytes, std::size_t size) {
  for (const char *next = static_cast<const char *>(bytes); size > 0;) {
    const ssize_t written = ::write(descriptor, next, size);
    if (written < 0 && errno != EINTR)
      fail(path);
    next += std::max<ssize_t>(written, 0);
    size -= std::max<ssize_t>(written, 0);
  }
}

void OutputFile::sync() {
  if (fsync(descriptor) != 0 && errno != EINVAL)
    fail(path);
}

void OutputFile::finish() {
  if (close(std::exchange(descriptor, -1)) != 0 ||
      (!temporary.empty() && rename(temporary.c_str(), path.c_str()) != 0))
    fail(path);
  temporary.clear();
}

void replace_file(const std::filesystem::path &path, const std::string &text) {
  OutputFile file(path, OutputFile::replace);
  file.write(text);
  file.finish();
}

void sync_to_disk(const std::filesystem::path &path) {
  if (const int descriptor = open(path.c_str(), O_RDONLY | O_CLOEXEC); descriptor >= 0) {
    fsync(descriptor);
    close(descriptor);
  }
}

std::string file_start(const std::filesystem::path &path, std::size_t limit) {
  std::error_code error;
  const std::uintmax_t size = std::filesystem::file_size(path, error);
  std::string bytes(error ? 0 : std::min<std::uintmax_t>(size, limit), '\0');
  if (!bytes.empty()) {
    std::ifstream file(path, std::ios::binary);
    bytes.resize(file.read(bytes.data(), static_cast<std::streamsize>(bytes.size())).gcount());
  }
  return bytes;
}

} // namespace phasefield
