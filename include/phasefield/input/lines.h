#pragma once

#include <string>
#include <string_view>

namespace phasefield::prm {

/// A statement: its comments removed, its continuation lines joined, trimmed.
struct Line {
  std::string text;
  /// Of its first line in the file, from 1.
  std::size_t number = 0;
  bool has_open_quote = false;
};

/// Cuts decoded text into statements.
class Lines {
public:
  explicit Lines(std::string_view text) : rest(text) {}

  /// The next statement. Its text is empty at the end of the file.
  Line next();

private:
  std::string_view rest;
  std::size_t n_read = 0;
};

} // namespace phasefield::prm
