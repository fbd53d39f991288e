#include <phasefield/output/line_files.h>

#include <phasefield/base/text.h>

namespace phasefield {
namespace {

namespace fs = std::filesystem;

fs::path file_of(const fs::path &output_folder, const std::string &name) {
  return output_folder / LineFiles::folder_name / (name + ".csv");
}

} // namespace

void LineFiles::check_names(const fs::path &output_folder, const std::vector<std::string> &names) {
  for (const std::string &name : names)
    TableFile::check_name(file_of(output_folder, name), leading_columns, "Output/Lines");
}

LineFiles::LineFiles(const fs::path &output_folder, const std::vector<std::string> &names,
                     const std::vector<std::string> &columns, std::optional<double> kept_until) {
  for (const std::string &name : names)
    files.emplace_back(file_of(output_folder, name), leading_columns + joined(columns, ","), kept_until);
}

void LineFiles::add(double time, const std::vector<std::vector<std::vector<double>>> &tables) {
  for (std::size_t f = 0; f < tables.size(); ++f)
    files[f].add(time, tables[f]);
}

void LineFiles::sync() {
  for (TableFile &file : files)
    file.sync();
}

} // namespace phasefield
