#include <phasefield/output/file.h>

#include <phasefield/base/errors.h>

#include <cerrno>
#include <cstring>
#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>
#include <utility>

namespace phasefield {
namespace {

[[noreturn]] void fail(const std::filesystem::path &path) {
  const int cause = errno;
  throw RunError("cannot write " + path.string() + ": " + std::strerror(cause) +
                 (cause == ENOSPC || cause == EDQUOT ? "; free some space, then use --resume" : ""));
}

/// A file system that has no means to sync is let through.
bool has_synced(int descriptor) {
  return fsync(descriptor) == 0 || errno == EINVAL || errno == ENOTSUP;
}

struct Reader {
  /// Opening a pipe would otherwise wait for ever.
  explicit Reader(const std::filesystem::path &path)
      : descriptor(open(path.c_str(), O_RDONLY | O_CLOEXEC | O_NONBLOCK)) {}
  ~Reader() {
    if (descriptor >= 0)
      close(descriptor);
  }
  Reader(const Reader &) = delete;
  Reader &operator=(const Reader &) = delete;

  const int descriptor;
};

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
  if (!has_synced(descriptor))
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
  const Reader reader(path);
  // The user may have deleted a snapshot, and a folder may be writable without being readable.
  if (reader.descriptor < 0 ? errno != ENOENT && errno != EACCES : !has_synced(reader.descriptor))
    fail(path);
}

void fail_to_read(const std::filesystem::path &path, const std::error_code &cause) {
  throw RunError("cannot read " + path.string() + ": " + cause.message() +
                 "; try again once the file system allows it");
}

bool means_absent(const std::error_code &error) {
  return error == std::errc::no_such_file_or_directory || error == std::errc::not_a_directory;
}

std::string file_start(const std::filesystem::path &path, std::size_t limit) {
  const Reader reader(path);
  struct stat status {};
  if (reader.descriptor < 0 || fstat(reader.descriptor, &status) != 0) {
    if (const std::error_code error(errno, std::generic_category()); !means_absent(error))
      fail_to_read(path, error);
    return {};
  }
  std::string bytes(S_ISREG(status.st_mode) ? std::min<std::size_t>(status.st_size, limit) : 0, '\0');
  for (std::size_t n_read = 0; n_read < bytes.size();) {
    const ssize_t n_new = read(reader.descriptor, &bytes[n_read], bytes.size() - n_read);
    if (n_new < 0 && errno != EINTR)
      fail_to_read(path, {errno, std::generic_category()});
    if (n_new == 0)
      bytes.resize(n_read);
    n_read += std::max<ssize_t>(n_new, 0);
  }
  return bytes;
}

} // namespace phasefield
