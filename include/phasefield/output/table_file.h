#pragma once

#include <phasefield/output/file.h>

#include <optional>
#include <vector>

namespace phasefield {

/// A CSV file whose first column is the time, which the root extends. All its functions are collective.
class TableFile {
public:
  /// The names of those in the output folder itself, and how their first lines begin.
  struct Kind {
    const char *name;
    const char *leading_columns;
  };
  static constexpr Kind grains{"grains.csv", "time,grain,field,volume,neighbours,"};
  static constexpr Kind nuclei{"nuclei.csv", "time,x"};

  /// Throws InputError if a file of the user's has the name. `key` is what needs it.
  static void check_name(const std::filesystem::path &, const std::string &leading_columns,
                         const std::string &key);

  /// With `kept_until`, the file goes on from its rows up to that time.
  TableFile(const std::filesystem::path &, const std::string &header, std::optional<double> kept_until);

  /// Rows without their time.
  void add(double time, const std::vector<std::vector<double>> &rows);
  void sync();

private:
  std::optional<OutputFile> file;
};

} // namespace phasefield
