#pragma once

#include <filesystem>
#include <string>

namespace phasefield {

/// A file being written. Every failure throws RunError, with its name and the system's reason.
class OutputFile {
public:
  enum Mode {
    /// Written under a temporary name, so that it appears whole at `finish`, or not at all.
    replace,
    append
  };

  OutputFile(std::filesystem::path, Mode);
  ~OutputFile();
  OutputFile(const OutputFile &) = delete;
  OutputFile &operator=(const OutputFile &) = delete;

  /// Unbuffered.
  void write(const void *bytes, std::size_t size);
  void write(const std::string &text) { write(text.data(), text.size()); }
  /// Waits until the disk has it.
  void sync();
  void finish();

  static constexpr const char *temporary_suffix = ".partial";

private:
  std::filesystem::path path;
  std::filesystem::path temporary;
  int descriptor;
};

void replace_file(const std::filesystem::path &, const std::string &text);

/// Makes a file, or a folder's entries, last through a power cut, where the file system can. Throws RunError.
void sync_to_disk(const std::filesystem::path &);

/// At most `limit` bytes, and none if there is no such regular file. Throws RunError if it cannot be read.
std::string file_start(const std::filesystem::path &, std::size_t limit = std::string::npos);

/// Whether an error only says that nothing is there.
bool means_absent(const std::error_code &);
[[noreturn]] void fail_to_read(const std::filesystem::path &, const std::error_code &cause);

} // namespace phasefield
