#include <phasefield/data/initial_data.h>

#include <phasefield/base/errors.h>
#include <phasefield/base/text.h>
#include <phasefield/data/file_bytes.h>
#include <phasefield/data/grey_image.h>
#include <phasefield/data/snapshot_reader.h>

#include <memory>

namespace phasefield {
namespace {

using Function = std::function<double(const Point &)>;

Function image_function(const std::string &bytes, const Box &domain) {
  const Point size = difference(domain.upper, domain.lower);
  if (!(size[0] > 0 && size[1] > 0))
    throw InputError("an image is laid over x and y, but the domain is flat in one of them. Turn the mesh.");
  return [image = std::make_shared<const GreyImage>(bytes), domain, size](const Point &point) {
    return image->value((point[0] - domain.lower[0]) / size[0], (domain.upper[1] - point[1]) / size[1]);
  };
}

Function snapshot_function(const std::filesystem::path &file, std::string_view bytes,
                           const std::string &field, const Box &domain) {
  const auto snapshot = std::make_shared<const Snapshot>(read_snapshot(file, bytes, field));
  // The height at which a planar mesh lies has no meaning.
  const bool ignores_z = is_planar(domain) && is_planar(snapshot->bounds());
  return [snapshot, ignores_z, file, last_cell = std::size_t{0}](const Point &point) mutable {
    const Box &bounds = snapshot->bounds();
    if (const auto value =
            snapshot->value({point[0], point[1], ignores_z ? bounds.lower[2] : point[2]}, last_cell))
      return *value;
    throw InputError(file.string() + ": the point " + point_text(point) +
                     " is outside the snapshot's cells, which span " + point_text(bounds.lower) + " to " +
                     point_text(bounds.upper) + ". Use a snapshot that covers the domain.");
  };
}

} // namespace

Function read_initial_data(const std::filesystem::path &file, const std::string &field, const Box &domain) {
  try {
    const std::string bytes = read_file_bytes(file);
    if (bytes.compare(0, 4, "\x89PNG") == 0)
      return image_function(bytes, domain);
    if (std::string_view(bytes).substr(0, 4096).find("<VTKFile") != std::string_view::npos)
      return snapshot_function(file, bytes, field, domain);
    throw InputError("it is neither a PNG image nor a .vtu or .pvtu snapshot. Convert it to one of these.");
  } catch (const InputError &error) {
    throw InputError(file.string() + ": " + error.what());
  }
}

} // namespace phasefield
