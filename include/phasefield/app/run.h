#pragma once

#include <filesystem>
#include <string>
#include <vector>

namespace phasefield {

enum ExitStatus { finished = 0, run_failed = 1, bad_input = 2, stopped_early = 3 };

struct RunOptions {
  std::filesystem::path input;
  std::vector<std::string> assignments;
  std::vector<std::string> definitions;
  bool only_checks = false;
  bool resumes = false;
  bool overwrites = false;
  bool verifies = false;
};

/// Runs a parameter file. On all ranks alike, it throws InputError or RunError.
ExitStatus run(const RunOptions &);

/// Every key with its default and documentation, as a parameter file or as Markdown.
std::string parameter_reference(bool as_markdown);

} // namespace phasefield
