#pragma once

#include <phasefield/output/table_file.h>

#include <deque>
#include <optional>
#include <vector>

namespace phasefield {

/// The files `lines/NAME.csv`, which the root extends at each output time. All its functions are collective.
class LineFiles {
public:
  static constexpr const char *folder_name = "lines";
  static constexpr const char *leading_columns = "time,distance,";

  /// Throws InputError if a file of the user's has one of the names.
  static void check_names(const std::filesystem::path &output_folder, const std::vector<std::string> &names);

  /// `columns` follow the leading ones. With `kept_until`, each file goes on from its rows up to that time.
  LineFiles(const std::filesystem::path &output_folder, const std::vector<std::string> &names,
            const std::vector<std::string> &columns, std::optional<double> kept_until);

  /// For each file its rows, without the time.
  void add(double time, const std::vector<std::vector<std::vector<double>>> &tables);
  void sync();

private:
  std::deque<TableFile> files;
};

} // namespace phasefield
