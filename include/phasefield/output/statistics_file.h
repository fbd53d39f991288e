#pragma once

#include <phasefield/output/file.h>

#include <map>
#include <optional>
#include <vector>

namespace phasefield {

/// `statistics.csv`, written row by row by the root. All its functions are collective.
class StatisticsFile {
public:
  /// Throws InputError if the file is there, and has other columns.
  static void check_columns(const std::filesystem::path &, const std::vector<std::string> &columns);

  /// With `kept_until`, it continues the file from its last whole row at or before that time.
  StatisticsFile(std::filesystem::path, const std::vector<std::string> &columns,
                 std::optional<double> kept_until);

  void add_row(const std::vector<double> &);
  void sync();
  /// On the root: whether any row up to `kept_until` is lost.
  bool lacks_rows() const { return is_short; }

private:
  std::filesystem::path path;
  std::size_t length = 0;
  bool is_short = false;
  std::optional<OutputFile> file;
};

/// The columns of a `statistics.csv`, by name.
using Statistics = std::map<std::string, std::vector<double>>;

/// The rows at these increasing times. Throws RunError. It does not communicate.
Statistics read_statistics(const std::filesystem::path &, const std::vector<double> &times);

} // namespace phasefield
