#include <phasefield/output/statistics_file.h>

#include <phasefield/base/errors.h>
#include <phasefield/base/parallel.h>
#include <phasefield/base/text.h>
#include <phasefield/output/csv_rows.h>

#include <algorithm>
#include <cmath>
#include <string_view>

namespace phasefield {

namespace {

double time_of(std::string_view row) {
  return std::strtod(&row[row.find(',') + 1], nullptr);
}

bool is_header(std::string_view line) {
  return line.substr(0, 5) == "step,";
}

} // namespace

void StatisticsFile::check_columns(const std::filesystem::path &path,
                                   const std::vector<std::string> &columns) {
  parallel::on_root([&] {
    const std::string header = joined(columns, ",");
    for_each_whole_line(file_start(path, header.size() + (1 << 20)), [&](std::string_view line) {
      line.remove_suffix(1);
      if (is_header(line) && line != header)
        throw InputError(text("cannot resume: ", path.string(), " has the columns ", line,
                              ", and this input gives ", header,
                              "; keep the same Integrals, Values, Exact solution and Grains"));
    });
  });
}

StatisticsFile::StatisticsFile(std::filesystem::path file_path, const std::vector<std::string> &columns,
                               std::optional<double> kept_until)
    : path(std::move(file_path)) {
  parallel::on_root([&] {
    const std::string old = kept_until ? file_start(path) : "";
    std::string kept = joined(columns, ",") + '\n';
    is_short = kept_until.has_value();
    for_each_whole_line(old, [&](std::string_view line) {
      if (is_header(line) || !is_short)
        return;
      const double time = time_of(line);
      is_short = time < *kept_until;
      if (time <= *kept_until)
        kept += line;
    });
    length = kept.size();
    if (old.compare(0, length, kept) == 0)
      std::filesystem::resize_file(path, length);
    else {
      is_short = kept_until.has_value();
      replace_file(path, kept);
    }
    file.emplace(path, OutputFile::append);
  });
}

void StatisticsFile::add_row(const std::vector<double> &values) {
  parallel::on_root([&] {
    const std::string row = csv_row(values);
    try {
      file->write(row);
    } catch (const RunError &) {
      // Half a row would read as wrong numbers.
      std::error_code ignored;
      std::filesystem::resize_file(path, length, ignored);
      throw;
    }
    length += row.size();
  });
}

void StatisticsFile::sync() {
  parallel::on_root([&] { file->sync(); });
}

Statistics read_statistics(const std::filesystem::path &path, const std::vector<double> &times) {
  std::vector<std::string> names;
  Statistics columns;
  for_each_whole_line(file_start(path), [&](std::string_view line) {
    if (!is_header(line) && !std::binary_search(times.begin(), times.end(), time_of(line)))
      return;
    std::istringstream cells(std::string(line.substr(0, line.size() - 1)));
    std::string cell;
    while (is_header(line) && std::getline(cells, cell, ','))
      names.push_back(cell);
    for (std::size_t k = 0; !is_header(line) && k < names.size(); ++k)
      columns[names[k]].push_back(std::getline(cells, cell, ',') ? std::strtod(cell.c_str(), nullptr) : NAN);
  });
  if (columns.empty())
    throw RunError(path.string() + " has no row at any output time");
  return columns;
}

} // namespace phasefield
