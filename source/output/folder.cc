#include <phasefield/output/folder.h>

#include <phasefield/base/errors.h>
#include <phasefield/base/parallel.h>
#include <phasefield/base/text.h>
#include <phasefield/output/checkpoint_store.h>
#include <phasefield/output/line_files.h>
#include <phasefield/output/vtu_format.h>

#include <algorithm>
#include <cerrno>
#include <fcntl.h>
#include <map>
#include <regex>
#include <set>
#include <sys/file.h>
#include <thread>
#include <unistd.h>
#include <utility>

namespace phasefield {
namespace {

namespace fs = std::filesystem;

constexpr std::size_t signature_reach = 400;

/// Each fixed name, and a text near the start of our file of that name.
const std::map<std::string, std::string> &signatures() {
  static const std::map<std::string, std::string> list{{"parameters.prm", parameters_heading},
                                                       {"statistics.csv", "step,time,step_size,order,"},
                                                       {"summary.json", "\"startup_steps\""},
                                                       {"solution.pvd", vtk_prologue}};
  return list;
}

bool has_our_name(const fs::path &name) {
  return signatures().count(name) > 0 || snapshot_number(name);
}

/// Users may well call their own inputs so, and no run replaces such a file. So the heading decides.
bool is_kept_parameters(const fs::path &file) {
  static const std::regex pattern(R"(parameters-\d+\.prm)");
  return std::regex_match(file.filename().string(), pattern) &&
         file_start(file, parameters_heading.size()) == parameters_heading;
}

bool is_unfinished(const fs::path &entry) {
  return entry.extension() == OutputFile::temporary_suffix;
}

bool starts_with_zeros(const fs::path &file) {
  return file_start(file, signature_reach).find_first_not_of('\0') == std::string::npos;
}

/// A crash leaves a file that the disk had not yet got empty, or full of zeros.
bool has_signature(const fs::path &file, const std::string &signature) {
  return fs::is_regular_file(file) &&
         (file_start(file, signature_reach).find(signature) != std::string::npos || starts_with_zeros(file));
}

bool is_line_file(const fs::path &file) {
  const std::string signature = LineFiles::leading_columns;
  return (is_unfinished(file) ? file.stem() : file).extension() == ".csv" &&
         file_start(file, signature.size()) == signature;
}

/// Relative to the folder. With `refuses_others`, it throws InputError if a user's file has one of our names.
std::vector<fs::path> own_entries(const fs::path &folder, bool refuses_others = true) {
  std::vector<fs::path> entries;
  if (!fs::is_directory(folder))
    return entries;
  for (const fs::directory_entry &entry : fs::directory_iterator(folder)) {
    const fs::path name = entry.path().filename();
    const auto known = signatures().find(name);
    const bool is_ours = has_our_name(name) &&
                         has_signature(entry, known != signatures().end() ? known->second : vtk_prologue);
    if (refuses_others &&
        ((has_our_name(name) && !is_ours) || (name == "checkpoint" && !entry.is_directory())))
      throw InputError(text(entry.path().string(), " was not written by phasefield, and a run would replace "
                                                   "it; move it, or choose another folder with --output"));
    if (is_ours || (is_unfinished(name) && has_our_name(name.stem())) || is_kept_parameters(entry))
      entries.push_back(name);
  }
  for (const TableFile::Kind &kind : {TableFile::grains, TableFile::nuclei})
    for (const std::string suffix : {"", OutputFile::temporary_suffix})
      if (file_start(folder / (kind.name + suffix), signature_reach).rfind(kind.leading_columns, 0) == 0)
        entries.emplace_back(kind.name + suffix);
  if (const fs::path lines = LineFiles::folder_name; fs::is_directory(folder / lines))
    for (const fs::directory_entry &entry : fs::directory_iterator(folder / lines))
      if (is_line_file(entry))
        entries.push_back(lines / entry.path().filename());
  // Checkpoints go first, so that an interrupted move leaves none without its results.
  for (const fs::path &generation : CheckpointStore(folder).generations(true))
    entries.insert(entries.begin(), "checkpoint" / generation.filename());
  return entries;
}

/// Of a folder that may have to be made first.
void check_writable(const fs::path &folder) {
  fs::path present = fs::absolute(folder);
  while (!fs::exists(present))
    present = present.parent_path();
  if (access((present / ".").c_str(), W_OK) != 0)
    throw fs::filesystem_error("", {errno, std::generic_category()});
}

/// Turns the file system's exceptions into our own.
template <typename Error, typename Work>
void with_folder(const fs::path &folder, const Work &work) {
  parallel::on_root([&] {
    try {
      work();
    } catch (const fs::filesystem_error &error) {
      throw Error(text("cannot use the output folder ", folder.string(), ": ", error.code().message(),
                       "; choose another with --output"));
    }
  });
}

} // namespace

std::string snapshot_stem(std::size_t number) {
  const std::string digits = std::to_string(number);
  return "solution-" + std::string(digits.size() < 4 ? 4 - digits.size() : 0, '0') + digits;
}

std::optional<std::size_t> snapshot_number(const std::string &file_name) {
  static const std::regex pattern(R"(solution-(\d{4}|[1-9]\d{4,8})(\.\d+\.vtu|\.pvtu))");
  std::smatch match;
  return std::regex_match(file_name, match, pattern) ? std::optional(std::stoul(match[1])) : std::nullopt;
}

OutputFolder::OutputFolder(fs::path folder, Purpose purpose) : path(std::move(folder)) {
  with_folder<InputError>(path, [&] {
    if (purpose == only_inspect) {
      check_writable(path);
      lock();
      unlock();
      own_entries(path);
      return;
    }
    fs::create_directories(path);
    lock();
    own_entries(path);
    try {
      OutputFile(path / "parameters.prm", OutputFile::replace).write(parameters_heading);
    } catch (const RunError &error) {
      throw InputError(text(error.what(), "; choose another folder with --output"));
    }
  });
}

OutputFolder::~OutputFolder() {
  unlock();
}

void OutputFolder::unlock() {
  if (lock_descriptor >= 0)
    close(std::exchange(lock_descriptor, -1));
}

void OutputFolder::lock() {
  lock_descriptor = open(path.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
  // The ranks of a killed job may live on for a moment. A file system without locks is let through.
  for (int attempt = 0; flock(lock_descriptor, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK; ++attempt) {
    if (attempt == 50)
      throw InputError(text("another run is writing to ", path.string(),
                            "; wait for it, or choose another folder with --output"));
    std::this_thread::sleep_for(std::chrono::milliseconds(100));
  }
}

void OutputFolder::refuse_as_initial_data(const fs::path &input) const {
  if (input.empty())
    return;
  with_folder<InputError>(path, [&] {
    for (const fs::path &entry : own_entries(path))
      if (std::error_code missing; fs::equivalent(path / entry, input, missing))
        throw InputError(text("the initial data ", input.string(),
                              " is a result in the output folder; choose another folder with --output"));
  });
}

fs::path OutputFolder::clear(bool overwrite) const {
  fs::path previous;
  with_folder<InputError>(path, [&] {
    std::vector<fs::path> entries = own_entries(path);
    entries.erase(std::remove_if(entries.begin(), entries.end(), is_unfinished), entries.end());
    for (const fs::path repeat : {time_repeat_folder, space_repeat_folder})
      for (const fs::path &entry : own_entries(path / repeat, false))
        entries.push_back(repeat / entry);
    for (int number = 1;
         !overwrite && !entries.empty() && (previous.empty() || fs::exists(fs::symlink_status(previous)));
         ++number)
      previous = path / text("previous-", number);
    for (const fs::path &entry : entries)
      if (overwrite)
        CheckpointStore::remove(path / entry);
      else {
        fs::create_directories((previous / entry).parent_path());
        fs::rename(path / entry, previous / entry);
      }
    // This fails, as it should, for a folder that still holds a file of the user's.
    for (const char *repeat : {time_repeat_folder, space_repeat_folder})
      for (const fs::path &emptied :
           {path / repeat / "checkpoint", path / repeat / LineFiles::folder_name, path / repeat})
        rmdir(emptied.c_str());
    if (!entries.empty())
      rmdir((path / LineFiles::folder_name).c_str());
  });
  return previous;
}

fs::path OutputFolder::keep_parameters() const {
  fs::path kept;
  with_folder<RunError>(path, [&] {
    for (int number = 1; kept.empty() || fs::exists(fs::symlink_status(kept)); ++number)
      kept = path / text("parameters-", number, ".prm");
    fs::rename(path / "parameters.prm", kept);
  });
  return kept;
}

bool OutputFolder::has_kept_parameters() const {
  bool found = false;
  with_folder<RunError>(path, [&] {
    found = std::any_of(fs::directory_iterator(path), fs::directory_iterator(), is_kept_parameters);
  });
  return parallel::any(found);
}

std::vector<std::size_t> OutputFolder::remove_zeroed_snapshots() const {
  std::set<std::size_t> numbers;
  with_folder<RunError>(path, [&] {
    const std::vector<fs::path> entries = own_entries(path);
    for (const fs::path &entry : entries)
      if (const auto number = snapshot_number(entry); number && starts_with_zeros(path / entry))
        numbers.insert(*number);
    for (const fs::path &entry : entries)
      if (const auto number = snapshot_number(entry); number && numbers.count(*number) > 0)
        fs::remove(path / entry);
  });
  return parallel::concatenated(std::vector(numbers.begin(), numbers.end()));
}

void OutputFolder::rewind(std::size_t n_snapshots) const {
  with_folder<RunError>(path, [&] {
    for (const fs::path &entry : own_entries(path))
      if (entry.parent_path() == "checkpoint" && is_unfinished(entry))
        CheckpointStore::remove(path / entry);
      else if (const auto number = snapshot_number(entry);
               (number && *number >= n_snapshots) || entry == "summary.json" || is_unfinished(entry))
        fs::remove(path / entry);
  });
}

} // namespace phasefield
