// The files that hold a user's data.

#include "targets.h"

#include <phasefield/data/array_data.h>
#include <phasefield/data/array_readers.h>
#include <phasefield/data/snapshot_reader.h>
#include <phasefield/data/table.h>

#include <zlib.h>

namespace phasefield::fuzz {
namespace {

void sample(const Array &array) {
  require(array.bytes.size() >= array.size() * array.type.size, "an array has all its values");
  for (int dimension = 1; dimension <= 3; ++dimension)
    may_be_refused([&] {
      ArrayData data(array);
      data.place({{0, 0, 0}, {1, dimension > 1 ? 2. : 0., dimension > 2 ? 3. : 0.}}, dimension, {});
      const double slack = 1e-12 * std::max(-data.lowest, data.highest) + 1e-300;
      for (const Point &point : {Point{0.3, 0.6, 0}, Point{-5, 1e9, 2}, Point{1, 2, 3}})
        require(data.value(point) >= data.lowest - slack && data.value(point) <= data.highest + slack,
                "a value lies within the array's range");
    });
}

void sample(const Table &table) {
  const std::vector<double> corners = prominent_arguments(table);
  require(std::is_sorted(corners.begin(), corners.end()), "the corners are sorted");
  std::size_t piece = 0;
  for (std::size_t row = 0; row < table.rows.values.size(); ++row)
    require(table.value(table.rows.arguments[row], 0, piece) == table.rows.values[row],
            "a table passes through its rows");
  for (int order = 0; order <= table.degree(); ++order) {
    const auto [lowest, highest] = table.range(-HUGE_VAL, table.last(), order);
    require(lowest <= highest, "a range is in order");
  }
}

/// Each chunk has its length, its type, its data and a checksum, without which no change would get far.
std::string with_right_checksums(std::string png) {
  const NumberType::Loader length_at = NumberType{NumberType::unsigned_integer, 4, true}.loader();
  for (std::size_t start = 8; start + 12 <= png.size();) {
    const std::size_t end = start + 8 + static_cast<std::size_t>(length_at(&png[start]));
    if (end + 4 > png.size())
      break;
    const auto sum = crc32_z(0, reinterpret_cast<const Bytef *>(&png[start + 4]), end - start - 4);
    for (int k = 0; k < 4; ++k)
      png[end + k] = static_cast<char>(sum >> (24 - 8 * k));
    start = end + 4;
  }
  return png;
}

} // namespace

void png(const std::string &bytes) {
  may_be_refused([&] { sample(read_png(with_right_checksums(bytes))); });
}

void npy(const std::string &bytes) {
  may_be_refused([&] { sample(read_npy(bytes)); });
}

void tiff(const std::string &bytes) {
  // With the true limit, most of the time would go into clearing memory.
  may_be_refused([&] { sample(read_tiff(bytes, 1 << 16)); });
}

void csv(const std::string &bytes) {
  may_be_refused([&] { sample(read_csv_matrix(bytes)); });
  may_be_refused([&] {
    const TableRows rows = read_table_rows(bytes, "T");
    sample(Table(rows, Table::linear));
    sample(Table(rows, Table::spline));
  });
}

// The pieces of a parallel file could name any file, so those are left out.

void vti(const std::string &bytes) {
  if (bytes.find("PImageData") == std::string::npos)
    may_be_refused([&] { sample(read_vti("image.vti", bytes, "c")); });
}

void snapshot(const std::string &bytes) {
  if (bytes.find("PUnstructuredGrid") != std::string::npos)
    return;
  may_be_refused([&] {
    const Snapshot read = read_snapshot("snapshot.vtu", bytes, "c");
    std::size_t last_cell = 0;
    for (const Point &point : {Point{0.3, 0.6, 0}, Point{-5, 1e9, 2}, read.bounds().upper})
      read.value(point, last_cell);
  });
}

} // namespace phasefield::fuzz
