#include <phasefield/output/checkpoint_store.h>

#include <phasefield/base/errors.h>
#include <phasefield/base/parallel.h>
#include <phasefield/base/text.h>
#include <phasefield/output/file.h>

#include <zlib.h>

#include <cstring>
#include <iomanip>
#include <regex>

static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "Checkpoints are little-endian.");

namespace phasefield {
namespace {

namespace fs = std::filesystem;

struct CellKey {
  std::uint32_t coarse_cell;
  std::uint32_t level;
  std::uint64_t child_path;
};

/// What was read is not what was written. An error of reading says nothing of that, and is a RunError.
struct Damage : std::runtime_error {
  using std::runtime_error::runtime_error;
};

struct Part {
  std::uint64_t n_cells;
  std::uint64_t checksum;
};

std::uint64_t checksum(const void *bytes, std::size_t size, std::uint64_t before = 0) {
  return size == 0 ? before : crc32_z(before, static_cast<const Bytef *>(bytes), size);
}

/// The manifest is JSON whose first line holds the checksum of all the bytes after that line.
std::string first_line(const std::string &rest) {
  return text("{\"crc32\": \"", std::hex, std::setw(8), std::setfill('0'), checksum(rest.data(), rest.size()),
              "\",\n");
}

fs::path part_file(const fs::path &generation, std::size_t number) {
  return generation / text("cells-", number, ".bin");
}

Part write_part(const fs::path &path, const CellData &data, const Domain &domain) {
  std::vector<CellKey> keys;
  for (const Cell &cell : data.cells)
    keys.push_back({domain.trees[cell.tree].coarse_cell, cell.level, child_path(cell)});
  const std::size_t key_bytes = keys.size() * sizeof(CellKey);
  const std::size_t value_bytes = data.values.size() * sizeof(double);
  OutputFile file(path, OutputFile::append);
  file.write(keys.data(), key_bytes);
  file.write(data.values.data(), value_bytes);
  file.sync();
  file.finish();
  return {keys.size(), checksum(data.values.data(), value_bytes, checksum(keys.data(), key_bytes))};
}

void read_part(const fs::path &path, const Part &part, const Domain &domain, CellData &data) {
  const std::size_t key_bytes = part.n_cells * sizeof(CellKey);
  const std::size_t size = key_bytes + part.n_cells * data.n_per_cell * sizeof(double);
  const std::string bytes = file_start(path, size + 1);
  if (bytes.size() != size || checksum(bytes.data(), size) != part.checksum)
    throw Damage(path.string() + " is missing or damaged");
  std::vector<std::uint32_t> tree_of(domain.trees.size());
  for (std::uint32_t tree = 0; tree < tree_of.size(); ++tree)
    tree_of[domain.trees[tree].coarse_cell] = tree;
  for (std::size_t c = 0; c < part.n_cells; ++c) {
    CellKey key{};
    std::memcpy(&key, &bytes[c * sizeof(key)], sizeof(key));
    if (key.coarse_cell >= tree_of.size() || key.level > deepest_level)
      throw Damage(path.string() + " holds a cell that the mesh lacks");
    Cell &cell = data.cells.emplace_back(Cell{tree_of[key.coarse_cell], key.level, {}});
    for (unsigned bit = 0; bit < 3 * key.level; ++bit)
      cell.index[bit % 3] |= (key.child_path >> bit & 1) << bit / 3;
  }
  const std::size_t n_before = data.values.size();
  data.values.resize(n_before + part.n_cells * data.n_per_cell);
  if (size > key_bytes)
    std::memcpy(&data.values[n_before], &bytes[key_bytes], size - key_bytes);
}

/// Shares the parts out among the ranks. Collective.
void read_parts(const fs::path &generation, const nlohmann::json &parts, const Domain &domain,
                CellData &data) {
  std::string damage;
  parallel::together([&] {
    try {
      for (std::size_t p = parallel::rank(); p < parts.size(); p += parallel::n_ranks())
        read_part(part_file(generation, p), {parts[p].at("cells"), parts[p].at("crc32")}, domain, data);
    } catch (const Damage &found) {
      damage = found.what();
    }
  });
  if (damage = parallel::first_message(damage); !damage.empty())
    throw Damage(damage);
}

bool has_its_entries(const nlohmann::json &manifest) {
  const auto is_count = [](const nlohmann::json &object, const char *name, std::uint64_t end) {
    return object.contains(name) && object[name].is_number_unsigned() &&
           object[name].get<std::uint64_t>() < end;
  };
  const auto is_part = [&](const nlohmann::json &part) {
    return is_count(part, "cells", 1ULL << 32) && is_count(part, "crc32", 1ULL << 32);
  };
  return manifest.contains("run") && is_count(manifest, "values_per_cell", 1ULL << 28) &&
         manifest.contains("parts") && manifest["parts"].is_array() &&
         std::all_of(manifest["parts"].begin(), manifest["parts"].end(), is_part);
}

nlohmann::json read_manifest(const fs::path &path) {
  std::string bytes;
  parallel::on_root([&] { bytes = file_start(path, std::size_t{1} << 28); });
  bytes = parallel::broadcast(bytes);
  const std::size_t rest = bytes.find('\n') + 1;
  nlohmann::json manifest = nlohmann::json::parse(bytes, nullptr, false);
  const auto version =
      manifest.is_object() ? manifest.value("format_version", nlohmann::json()) : nlohmann::json();
  if (bytes.substr(0, rest) != first_line(bytes.substr(rest)) || !version.is_number_integer())
    throw Damage(path.string() + " is missing or damaged");
  if (version != CheckpointStore::format_version)
    throw InputError(text(path.string(), " has format ", version, ", and this phasefield reads format ",
                          CheckpointStore::format_version, "; use a newer phasefield"));
  if (!has_its_entries(manifest))
    throw Damage(path.string() + " is missing or damaged");
  return manifest;
}

} // namespace

std::vector<fs::path> CheckpointStore::generations(bool with_unfinished) const {
  static const std::regex pattern(R"(generation-\d{9}(\.partial)?)");
  std::vector<fs::path> found;
  std::error_code error;
  for (const fs::directory_entry &entry : fs::directory_iterator(folder, error))
    if (std::regex_match(entry.path().filename().string(), pattern) &&
        (with_unfinished || !entry.path().has_extension()))
      found.push_back(entry);
  if (error && !means_absent(error))
    fail_to_read(folder, error);
  std::sort(found.begin(), found.end());
  return found;
}

nlohmann::json CheckpointStore::newest_description() const {
  std::vector<fs::path> untried;
  parallel::on_root([&] { untried = generations(false); });
  while (parallel::any(!untried.empty())) {
    const fs::path generation = parallel::broadcast(untried.empty() ? "" : untried.back().string());
    if (!untried.empty())
      untried.pop_back();
    try {
      return read_manifest(generation / "manifest.json").at("run");
    } catch (const Damage &) {
      // `read` reports it.
    }
  }
  return {};
}

void CheckpointStore::remove(const fs::path &path) {
  static const std::regex pattern(R"(cells-\d+\.bin|manifest\.json)");
  std::error_code ignored;
  for (const fs::directory_entry &entry : fs::directory_iterator(path, ignored))
    if (std::regex_match(entry.path().filename().string(), pattern))
      fs::remove(entry, ignored);
  fs::remove(path, ignored);
}

void CheckpointStore::write(const Checkpoint &checkpoint, const Domain &domain, bool keeps_all) {
  std::string name;
  const auto unfinished = [&] { return folder / (name + OutputFile::temporary_suffix); };
  parallel::on_root([&] {
    const std::vector<fs::path> all = generations(true);
    const std::size_t number =
        all.empty() ? 0 : std::stoul(all.back().stem().string().substr(std::strlen("generation-")));
    name = text("generation-", std::setw(9), std::setfill('0'), number + 1);
    if (std::error_code error; fs::create_directories(unfinished(), error), error)
      throw RunError(text("cannot write ", unfinished().string(), ": ", error.message()));
  });
  name = parallel::broadcast(name);
  try {
    Part own{};
    parallel::together(
        [&] { own = write_part(part_file(unfinished(), parallel::rank()), checkpoint.values, domain); });
    nlohmann::json manifest{{"format_version", format_version},
                            {"values_per_cell", checkpoint.values.n_per_cell},
                            {"run", checkpoint.description}};
    for (const Part &part : parallel::all_gather(own))
      manifest["parts"].push_back({{"cells", part.n_cells}, {"crc32", part.checksum}});
    parallel::on_root([&] {
      const std::string rest = manifest.dump(1).substr(2) + '\n';
      OutputFile file(unfinished() / "manifest.json", OutputFile::append);
      file.write(first_line(rest) + rest);
      file.sync();
      file.finish();
      sync_to_disk(unfinished());
      fs::rename(unfinished(), folder / name);
      sync_to_disk(folder);
      sync_to_disk(folder.parent_path());
      for (const fs::path &old : generations(true))
        if (!keeps_all && old != folder / name && old != last_good)
          remove(old);
    });
  } catch (const RunError &) {
    parallel::on_root([&] { remove(unfinished()); });
    throw;
  }
  last_good = folder / name;
}

std::optional<Checkpoint> CheckpointStore::read(const Domain &domain,
                                                const std::function<void(const nlohmann::json &)> &check,
                                                const std::function<void(const std::string &)> &report) {
  std::vector<fs::path> untried;
  parallel::on_root([&] { untried = generations(false); });
  std::vector<std::string> damage;
  while (parallel::any(!untried.empty())) {
    const fs::path generation = parallel::broadcast(untried.empty() ? "" : untried.back().string());
    if (!untried.empty())
      untried.pop_back();
    try {
      const nlohmann::json manifest = read_manifest(generation / "manifest.json");
      Checkpoint checkpoint{manifest.at("run"), {manifest.at("values_per_cell"), {}, {}}};
      check(checkpoint.description);
      read_parts(generation, manifest.at("parts"), domain, checkpoint.values);
      std::for_each(damage.begin(), damage.end(), report);
      last_good = generation;
      return checkpoint;
    } catch (const Damage &error) {
      damage.emplace_back(error.what());
    }
  }
  if (!damage.empty())
    throw InputError("cannot resume: " + joined(damage, ", and ") +
                     "; restore a copy, or start again without --resume");
  return {};
}

} // namespace phasefield
