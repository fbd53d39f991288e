#include <phasefield/output/statistics_file.h>

#include <phasefield/base/errors.h>
#include <phasefield/base/parallel.h>
#include <phasefield/base/text.h>

#include <array>
#include <charconv>
#include <fstream>

namespace phasefield {
namespace {

/// The bytes of the header and of the rows to keep.
std::size_t kept_length(const std::filesystem::path &path, const std::string &header, double time) {
  std::ifstream old(path, std::ios::binary);
  std::string line;
  if (!std::getline(old, line) || old.eof())
    return 0;
  if (line != header)
    throw InputError(text("cannot resume: ", path.string(), " has the columns ", line,
                          ", and this input gives ", header, "; keep the same Integrals and Exact solution"));
  std::size_t length = line.size() + 1;
  while (std::getline(old, line) && !old.eof() &&
         std::strtod(line.c_str() + (line.find(',') + 1), nullptr) <= time)
    length += line.size() + 1;
  return length;
}

} // namespace

StatisticsFile::StatisticsFile(const std::filesystem::path &path, const std::vector<std::string> &columns,
                               std::optional<double> kept_until) {
  parallel::on_root([&] {
    const std::string header = joined(columns, ",");
    if (const std::size_t length = kept_until ? kept_length(path, header, *kept_until) : 0; length > 0)
      std::filesystem::resize_file(path, length);
    else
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
    file->write(row);
  });
}

void StatisticsFile::sync() {
  parallel::on_root([&] { file->sync(); });
}

} // namespace phasefield
