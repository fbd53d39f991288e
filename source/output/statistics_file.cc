#include <phasefield/output/statistics_file.h>

#include <phasefield/base/errors.h>
#include <phasefield/base/parallel.h>
#include <phasefield/base/text.h>

#include <array>
#include <charconv>
#include <fstream>

namespace phasefield {

StatisticsFile::StatisticsFile(std::filesystem::path file_path, const std::vector<std::string> &columns,
                               std::optional<double> kept_until)
    : path(std::move(file_path)) {
  parallel::on_root([&] {
    const std::string header = joined(columns, ",");
    std::ifstream old(path, std::ios::binary);
    std::string line;
    const auto read_whole_line = [&] { return std::getline(old, line) && !old.eof(); };
    length = header.size() + 1;
    is_short = kept_until.has_value();
    if (kept_until && read_whole_line()) {
      if (line != header)
        throw InputError(text("cannot resume: ", path.string(), " has the columns ", line,
                              ", and this input gives ", header,
                              "; keep the same Integrals and Exact solution"));
      while (is_short && read_whole_line()) {
        const double time = std::strtod(line.c_str() + (line.find(',') + 1), nullptr);
        is_short = time < *kept_until;
        length += time <= *kept_until ? line.size() + 1 : 0;
      }
      std::filesystem::resize_file(path, length);
    } else
      replace_file(path, header + '\n');
    file.emplace(path, OutputFile::append);
  });
}

void StatisticsFile::add_row(const std::vector<double> &values) {
  parallel::on_root([&] {
    std::string row;
    std::array<char, 32> digits{};
    for (const double value : values) {
      row.append(digits.data(),
                 std::to_chars(digits.begin(), digits.end(), value, std::chars_format::general, 17).ptr);
      row += ',';
    }
    row.back() = '\n';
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

} // namespace phasefield
