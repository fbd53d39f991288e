// The files that a resumed run reads back.

#include "targets.h"

#include <phasefield/base/text.h>
#include <phasefield/output/checkpoint_store.h>
#include <phasefield/output/statistics_file.h>

#include <zlib.h>

#include <iomanip>

namespace phasefield::fuzz {
namespace {

std::uint64_t checksum(const std::string &bytes) {
  return crc32_z(0, reinterpret_cast<const Bytef *>(bytes.data()), bytes.size());
}

} // namespace

/// A manifest without its first line, a null byte, and a file of cells. The checksums are made right, or
/// no change would get past them: that of the cells takes the place of `@`.
void checkpoint(const std::string &bytes) {
  const std::size_t end = std::min(bytes.find('\0'), bytes.size() - 1);
  const std::string cells = bytes.substr(end + 1);
  std::string rest = bytes.substr(0, end);
  if (const std::size_t mark = rest.find('@'); mark != std::string::npos)
    rest.replace(mark, 1, std::to_string(checksum(cells)));
  const std::string folder = "checkpoint/generation-000000001/";
  std::filesystem::create_directories(folder);
  save(folder + "cells-0.bin", cells);
  save(folder + "manifest.json",
       text("{\"crc32\": \"", std::hex, std::setw(8), std::setfill('0'), checksum(rest), "\",\n", rest));

  Domain domain;
  domain.trees.resize(2);
  domain.trees[0].coarse_cell = 1;
  may_be_refused([&] {
    const auto found = CheckpointStore(".").read(
        domain, [](const nlohmann::json &) {}, [](const std::string &) {});
    require(found.has_value(), "a checkpoint is read or refused");
    const CellData &data = found->values;
    require(data.values.size() == data.cells.size() * data.n_per_cell, "each cell has its values");
    for (const Cell &cell : data.cells)
      require(cell.tree < 2 && cell.level <= deepest_level, "each cell is of the mesh");
  });
}

void statistics(const std::string &bytes) {
  const std::vector<std::string> columns{"step", "time", "energy"};
  save("statistics.csv", bytes);
  try {
    read_statistics("statistics.csv", {0, 0.5, 1});
  } catch (const RunError &error) {
    require(*error.what() != '\0', "a refusal has a message");
  }
  may_be_refused([&] {
    StatisticsFile::check_columns("statistics.csv", columns);
    StatisticsFile("statistics.csv", columns, 0.5).add_row({7, 2, -1});
    const Statistics after = read_statistics("statistics.csv", {2});
    require(after.size() == 3 && after.at("energy").back() == -1, "a resumed run's row can be read back");
  });
}

} // namespace phasefield::fuzz
