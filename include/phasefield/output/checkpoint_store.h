#pragma once

#include <phasefield/space/cell_data.h>

#include <nlohmann/json.hpp>

#include <filesystem>
#include <functional>
#include <optional>

namespace phasefield {

struct Checkpoint {
  /// What the run needs besides the values in the cells.
  nlohmann::json description;
  CellData values;
};

/// The checkpoints of an output folder: numbered generations, of which the newest two are kept. Each is
/// written under a temporary name, synced, and renamed. doc/checkpoint-format.md gives the format.
class CheckpointStore {
public:
  static constexpr int format_version = 1;

  explicit CheckpointStore(const std::filesystem::path &output_folder)
      : folder(output_folder / "checkpoint") {}

  /// With `keeps_all`, it removes no older one. Collective. Throws RunError.
  void write(const Checkpoint &, const Domain &, bool keeps_all = false);

  /// The newest whole checkpoint, if there is any. `check` sees its description before its cells are read,
  /// and `report` hears of each damaged one. Throws InputError if all are damaged, and RunError if one cannot
  /// be read. Collective.
  std::optional<Checkpoint> read(const Domain &, const std::function<void(const nlohmann::json &)> &check,
                                 const std::function<void(const std::string &)> &report);

  /// Of the newest checkpoint whose manifest is whole, or null. Collective.
  nlohmann::json newest_description() const;

  /// Oldest first.
  std::vector<std::filesystem::path> generations(bool with_unfinished) const;
  /// Removes a file, or our files in a generation, and then that folder if it is empty.
  static void remove(const std::filesystem::path &);

private:
  std::filesystem::path folder;
  /// The last that was written or read whole.
  std::filesystem::path last_good;
};

} // namespace phasefield
