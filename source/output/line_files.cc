#include <phasefield/output/line_files.h>

#include <phasefield/base/errors.h>
#include <phasefield/base/parallel.h>
#include <phasefield/base/text.h>
#include <phasefield/output/csv_rows.h>

namespace phasefield {
namespace {

namespace fs = std::filesystem;

fs::path file_of(const fs::path &output_folder, const std::string &name) {
  return output_folder / LineFiles::folder_name / (name + ".csv");
}

} // namespace

void LineFiles::check_names(const fs::path &output_folder, const std::vector<std::string> &names) {
  parallel::on_root([&] {
    const std::string signature = leading_columns;
    const auto refuse = [](const fs::path &path) {
      throw InputError(text(path.string(), " was not written by phasefield, and Output/Lines needs its name; "
                                           "move it, or choose another folder with --output"));
    };
    std::error_code ignored;
    for (const std::string &name : names) {
      const fs::path file = file_of(output_folder, name);
      if (fs::exists(file.parent_path(), ignored) && !fs::is_directory(file.parent_path(), ignored))
        refuse(file.parent_path());
      const std::string start = file_start(file, signature.size());
      if (fs::is_directory(file, ignored) ||
          (start != signature && start.find_first_not_of('\0') != std::string::npos))
        refuse(file);
    }
  });
}

LineFiles::LineFiles(const fs::path &output_folder, const std::vector<std::string> &names,
                     const std::vector<std::string> &columns, std::optional<double> kept_until) {
  parallel::on_root([&] {
    for (const std::string &name : names) {
      const fs::path path = file_of(output_folder, name);
      // If the folder cannot be made, writing the file says why.
      std::error_code ignored;
      fs::create_directories(path.parent_path(), ignored);
      std::string kept = leading_columns + joined(columns, ",") + '\n';
      for_each_whole_line(kept_until ? file_start(path) : "", [&](std::string_view line) {
        if (line.front() != 't' && std::strtod(line.data(), nullptr) <= kept_until)
          kept += line;
      });
      replace_file(path, kept);
      files.emplace_back(path, OutputFile::append);
    }
  });
}

void LineFiles::add(double time, const std::vector<std::vector<std::vector<double>>> &tables) {
  if (tables.empty())
    return;
  parallel::on_root([&] {
    for (std::size_t f = 0; f < tables.size(); ++f) {
      std::string rows;
      for (std::vector<double> row : tables[f]) {
        row.insert(row.begin(), time);
        rows += csv_row(row);
      }
      files[f].write(rows);
    }
  });
}

void LineFiles::sync() {
  parallel::on_root([&] {
    for (OutputFile &file : files)
      file.sync();
  });
}

} // namespace phasefield
