#include <phasefield/data/spatial_data.h>

#include <phasefield/base/encoding.h>
#include <phasefield/base/errors.h>
#include <phasefield/base/text.h>
#include <phasefield/data/array_data.h>
#include <phasefield/data/array_readers.h>
#include <phasefield/data/csv_sheet.h>
#include <phasefield/data/file_bytes.h>
#include <phasefield/data/hash.h>
#include <phasefield/data/snapshot_reader.h>

#include <atomic>

namespace phasefield {
namespace {

using namespace std::string_view_literals;

class SnapshotData final : public SpatialData {
public:
  explicit SnapshotData(Snapshot given) : snapshot(std::move(given)) {
    for (const LagrangeCell &cell : snapshot.all_cells()) {
      for (const double number : cell.node_values()) {
        lowest = std::min(lowest, number);
        highest = std::max(highest, number);
        add_to_hash(hash, number);
      }
      for (const double coordinate : cell.bounds().upper)
        add_to_hash(hash, coordinate);
    }
  }

  Remarks place(const Box &domain, int, const InsideTest &) override {
    // The height at which a planar mesh lies has no meaning.
    ignores_z = is_planar(domain) && is_planar(snapshot.bounds());
    return {text("a snapshot with ", snapshot.all_cells().size(), " cells, and values from ", lowest, " to ",
                 highest),
            {}};
  }

  double value(const Point &point) const override {
    std::size_t cell = last_cell.load(std::memory_order_relaxed);
    const std::optional<double> found =
        snapshot.value({point[0], point[1], ignores_z ? snapshot.bounds().lower[2] : point[2]}, cell);
    last_cell.store(cell, std::memory_order_relaxed);
    return found.value_or(NAN);
  }

  std::string explain_gap(const Point &point) const override {
    return "the point " + point_text(point) + " is outside the snapshot's cells, which span " +
           point_text(snapshot.bounds().lower) + " to " + point_text(snapshot.bounds().upper) +
           ". Use a snapshot that covers the domain.";
  }

  double fine_length() const override { return 1e-7 * diagonal(snapshot.bounds()); }

private:
  Snapshot snapshot;
  bool ignores_z = false;
  mutable std::atomic<std::size_t> last_cell = 0;
};

Array read_array(const std::filesystem::path &file, std::string_view start, const std::string &name) {
  const auto starts_with = [&](std::string_view magic) { return start.substr(0, magic.size()) == magic; };
  // Text, several arrays or a poor compression may make a file larger than its values.
  constexpr std::size_t max_file_bytes = 2 * max_array_bytes;
  if (starts_with("\x89PNG"))
    return read_png(read_file_bytes(file, max_file_bytes));
  if (starts_with("II*\0"sv) || starts_with("MM\0*"sv) || starts_with("II+\0"sv) || starts_with("MM\0+"sv))
    return read_tiff(read_file_bytes(file, max_file_bytes));
  if (starts_with("\x93NUMPY"))
    return read_npy(read_file_bytes(file, max_array_bytes + start.size()));
  if (start.find("<VTKFile") != std::string_view::npos)
    return read_vti(file, read_file_bytes(file, max_file_bytes), name);
  if (starts_with("PK\3\4"))
    throw InputError("it is a zip archive, as .npz and .xlsx files are. Save one array with np.save, or one "
                     "sheet as CSV.");
  if (starts_with("# vtk DataFile"))
    throw InputError("it is in VTK's legacy format. Save it as a .vti or .vtu file.");
  if (starts_with("\xFF\xD8\xFF") || !decode_text(start))
    throw InputError(
        "it is neither a PNG image nor a TIFF, .npy, CSV, .vti, .vtu or .pvtu file. Convert it to "
        "one of these.");
  return read_csv_matrix(read_file_bytes(file, csv::max_bytes));
}

bool is_snapshot(const std::string &start) {
  const auto holds = [&](const char *word) { return start.find(word) != std::string::npos; };
  return holds("<VTKFile") && !holds("<ImageData") && !holds("<PImageData");
}

} // namespace

Array read_array(const std::filesystem::path &file, const std::string &name) {
  const std::string start = read_file_start(file);
  if (is_snapshot(start))
    throw InputError("it is a snapshot, whose values lie on no regular grid. Resample it to a .vti image.");
  return read_array(file, start, name);
}

std::unique_ptr<SpatialData> read_spatial_data(const std::filesystem::path &file, const std::string &name) {
  const std::string start = read_file_start(file);
  if (is_snapshot(start))
    return std::make_unique<SnapshotData>(read_snapshot(file, read_file_bytes(file), name));
  return std::make_unique<ArrayData>(read_array(file, start, name));
}

} // namespace phasefield
