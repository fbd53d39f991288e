#pragma once

#include <string>
#include <vector>

namespace phasefield {

/// What the log should say of a data file.
struct Remarks {
  /// How it was read: its kind, size and range.
  std::string description;
  std::vector<std::string> warnings;

  /// The same, each starting with `subject`.
  Remarks about(const std::string &subject) const {
    Remarks named{subject + ": " + description + ".", warnings};
    for (std::string &warning : named.warnings)
      warning.insert(0, subject + ": ");
    return named;
  }
};

} // namespace phasefield
