#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

namespace phasefield {

/// The first line of the `parameters.prm` that a run writes.
inline const std::string parameters_heading =
    "# The input of this phasefield run, with every default filled in.\n";

/// The subfolders of `--verify`. What a run wrote there moves or goes with the rest of its results.
inline constexpr const char *time_repeat_folder = "verify-time";
inline constexpr const char *space_repeat_folder = "verify-space";

/// `solution-0012` for snapshot 12.
std::string snapshot_stem(std::size_t number);
/// The number in the name of a snapshot's file.
std::optional<std::size_t> snapshot_number(const std::string &file_name);

/// The folder of a run's results. It moves or removes only files that a run wrote, which it knows by their
/// names and their first bytes. All its functions are collective.
class OutputFolder {
public:
  enum Purpose { write, only_inspect };

  /// To write, it makes the folder, and locks it against a second run. Either way it throws InputError if the
  /// folder is in use or cannot be written, or if a file of the user's has one of our names.
  OutputFolder(std::filesystem::path, Purpose);
  ~OutputFolder();
  OutputFolder(const OutputFolder &) = delete;
  OutputFolder &operator=(const OutputFolder &) = delete;

  /// Throws InputError if `clear` would take this file away.
  void refuse_as_initial_data(const std::filesystem::path &) const;

  /// Moves an earlier run's files to `previous-N`, or removes them. Returns that folder if it made one.
  /// Unfinished files are left for `rewind`.
  std::filesystem::path clear(bool overwrite) const;

  /// Renames `parameters.prm` to the first free `parameters-N.prm`, which it returns on the root.
  std::filesystem::path keep_parameters() const;
  bool has_kept_parameters() const;

  /// Removes the snapshots of which a crash has zeroed any file, and returns their numbers in order.
  std::vector<std::size_t> remove_zeroed_snapshots() const;

  /// Removes the summary, later snapshots, and whatever a kill left half written, be it a file or a
  /// checkpoint.
  void rewind(std::size_t n_snapshots) const;

  const std::filesystem::path path;

private:
  void lock();
  void unlock();

  int lock_descriptor = -1;
};

} // namespace phasefield
