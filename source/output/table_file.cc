#include <phasefield/output/table_file.h>

#include <phasefield/base/errors.h>
#include <phasefield/base/parallel.h>
#include <phasefield/base/text.h>
#include <phasefield/output/csv_rows.h>

namespace phasefield {

namespace fs = std::filesystem;

void TableFile::check_name(const fs::path &file, const std::string &leading_columns, const std::string &key) {
  parallel::on_root([&] {
    const auto refuse = [&](const fs::path &path) {
      throw InputError(text(path.string(), " was not written by phasefield, and ", key,
                            " needs its name; move it, or choose another folder with --output"));
    };
    std::error_code ignored;
    if (fs::exists(file.parent_path(), ignored) && !fs::is_directory(file.parent_path(), ignored))
      refuse(file.parent_path());
    const std::string start = file_start(file, leading_columns.size());
    if (fs::is_directory(file, ignored) ||
        (start != leading_columns && start.find_first_not_of('\0') != std::string::npos))
      refuse(file);
  });
}

TableFile::TableFile(const fs::path &path, const std::string &header, std::optional<double> kept_until) {
  parallel::on_root([&] {
    // If the folder cannot be made, writing the file says why.
    std::error_code ignored;
    fs::create_directories(path.parent_path(), ignored);
    std::string kept = header + '\n';
    for_each_whole_line(kept_until ? file_start(path) : "", [&](std::string_view line) {
      if (line.front() != 't' && std::strtod(line.data(), nullptr) <= kept_until)
        kept += line;
    });
    replace_file(path, kept);
    file.emplace(path, OutputFile::append);
  });
}

void TableFile::add(double time, const std::vector<std::vector<double>> &rows) {
  parallel::on_root([&] {
    std::string lines;
    for (std::vector<double> row : rows) {
      row.insert(row.begin(), time);
      lines += csv_row(row);
    }
    file->write(lines);
  });
}

void TableFile::sync() {
  parallel::on_root([&] { file->sync(); });
}

} // namespace phasefield
