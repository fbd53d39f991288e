#include <phasefield/data/array_readers.h>

#include <phasefield/base/errors.h>
#include <phasefield/base/text.h>
#include <phasefield/data/file_bytes.h>
#include <phasefield/data/vtk_file.h>

namespace phasefield {
namespace {

std::vector<double> numbers_of(pugi::xml_node node, const char *attribute, std::vector<double> fallback) {
  if (!node.attribute(attribute))
    return fallback;
  std::istringstream stream(node.attribute(attribute).value());
  for (double &number : fallback)
    if (!(stream >> number))
      VtkFile::damaged(text("its ", attribute, " is malformed"));
  return fallback;
}

/// The indices of the points, or of the cells, that an extent spans.
struct Block {
  Block(pugi::xml_node node, const char *attribute, bool is_of_cells) {
    const std::vector<double> extent = numbers_of(node, attribute, std::vector<double>(6, NAN));
    for (std::size_t d = 0; d < 3; ++d) {
      if (!(std::abs(extent[2 * d]) < 1e9 && std::abs(extent[2 * d + 1]) < 1e9))
        VtkFile::damaged(text("its ", attribute, " is missing or out of range"));
      first[d] = std::lround(extent[2 * d]);
      const long n_points = std::max(std::lround(extent[2 * d + 1]) - first[d] + 1, 0L);
      // A flat image has one layer of cells.
      shape[d] = is_of_cells && n_points > 1 ? n_points - 1 : n_points;
    }
  }

  std::array<long, 3> first{};
  Array::Shape shape{};
};

struct Piece {
  Array::Shape offset;
  Array values;
  bool is_of_cells;
  bool has_gaps;
};

/// As Resample To Image marks those that lie outside its source.
bool has_invalid_points(const VtkFile &file, pugi::xml_node arrays, const Array::Shape &shape) {
  const pugi::xml_node mask = arrays.find_child_by_attribute("DataArray", "Name", "vtkValidPointMask");
  if (!mask)
    return false;
  Array flags(shape, file.type_of(mask));
  flags.bytes = file.bytes_of(mask, flags.size());
  const NumberType::Loader load = flags.type.loader();
  for (std::size_t position = 0; position < flags.size(); ++position)
    if (load(&flags.bytes[position * flags.type.size]) == 0)
      return true;
  return false;
}

pugi::xml_node chosen_array(pugi::xml_node piece, const std::string &name) {
  std::vector<std::string> names;
  pugi::xml_node last;
  for (const char *place : {"PointData", "CellData"})
    for (const pugi::xml_node array : piece.child(place).children("DataArray")) {
      const std::string own_name = array.attribute("Name").value();
      if (own_name == name)
        return array;
      if (own_name != "vtkGhostType" && own_name != "vtkValidPointMask") {
        names.push_back(own_name);
        last = array;
      }
    }
  if (names.size() != 1)
    throw InputError("it has no array \"" + name + "\"; it has " + (names.empty() ? "none" : joined(names)) +
                     ". Use one of those names, or save one array alone.");
  return last;
}

void read_pieces(const VtkFile &file, pugi::xml_node whole_image, const std::string &name,
                 std::vector<Piece> &pieces) {
  for (const pugi::xml_node piece : file.root().child("ImageData").children("Piece")) {
    if (const Array::Shape points = Block(piece, "Extent", false).shape;
        !points[0] || !points[1] || !points[2])
      continue;
    const pugi::xml_node array = chosen_array(piece, name);
    if (array.attribute("NumberOfComponents").as_int(1) != 1)
      throw InputError(text("the array \"", array.attribute("Name").value(),
                            "\" has several components. Save the one you want as a scalar."));
    const bool is_of_cells = array.parent() == piece.child("CellData");
    const Block block(piece, "Extent", is_of_cells), whole(whole_image, "WholeExtent", is_of_cells);
    const NumberType type = file.type_of(array);
    // Refuses an image that is too large, before any of it is unpacked.
    const Array all(whole.shape, type);
    Array::Shape offset{};
    for (int d = 0; d < 3; ++d) {
      offset[d] = block.first[d] - whole.first[d];
      if (block.first[d] < whole.first[d] || offset[d] + block.shape[d] > all.shape[d])
        VtkFile::damaged("a piece lies outside the whole extent");
    }
    Array values(block.shape, type);
    values.bytes = file.bytes_of(array, values.size());
    values.kind = text("the ", is_of_cells ? "cell" : "point", " array \"", array.attribute("Name").value(),
                       "\" of a VTK image");
    pieces.push_back(
        {offset, std::move(values), is_of_cells, has_invalid_points(file, array.parent(), block.shape)});
  }
}

Array assemble(std::vector<Piece> pieces, const Array::Shape &shape) {
  Array &first = pieces.front().values;
  if (first.shape == shape && pieces.size() == 1)
    return std::move(first);
  Array array(shape, first.type);
  array.kind = first.kind;
  std::size_t n_given = 0;
  for (const Piece &piece : pieces) {
    if (!(piece.values.type == first.type) || piece.values.kind != first.kind)
      VtkFile::damaged("its pieces have different arrays");
    n_given += piece.values.size();
  }
  if (n_given < array.size())
    VtkFile::damaged("its pieces do not fill the whole extent");
  array.bytes.resize(array.size() * array.type.size);
  std::vector<bool> is_given(array.size());
  for (const Piece &piece : pieces) {
    const auto [nx, ny, nz] = piece.values.shape;
    for (std::size_t row = 0; row < ny * nz; ++row) {
      const std::size_t start =
          piece.offset[0] + shape[0] * (piece.offset[1] + row % ny + shape[1] * (piece.offset[2] + row / ny));
      piece.values.bytes.copy(&array.bytes[start * array.type.size], nx * array.type.size,
                              row * nx * array.type.size);
      std::fill_n(is_given.begin() + static_cast<std::ptrdiff_t>(start), nx, true);
    }
  }
  if (std::find(is_given.begin(), is_given.end(), false) != is_given.end())
    VtkFile::damaged("its pieces do not fill the whole extent");
  return array;
}

Array::Coordinates coordinates_of(pugi::xml_node image, const Block &whole, bool is_of_cells) {
  const std::vector<double> identity{1, 0, 0, 0, 1, 0, 0, 0, 1};
  const std::vector<double> origin = numbers_of(image, "Origin", {0, 0, 0});
  const std::vector<double> spacing = numbers_of(image, "Spacing", {1, 1, 1});
  bool is_turned = numbers_of(image, "Direction", identity) != identity;
  Array::Coordinates coordinates{{}, {}, is_of_cells};
  for (int d = 0; d < 3; ++d) {
    is_turned = is_turned || (whole.shape[d] > 1 && spacing[d] <= 0);
    coordinates.spacing[d] = spacing[d];
    coordinates.origin[d] =
        origin[d] + (static_cast<double>(whole.first[d]) + (is_of_cells ? 0.5 : 0)) * spacing[d];
  }
  if (is_turned)
    throw InputError("its Direction or Spacing turns or mirrors it. Resample it along x, y and z, as by "
                     "ParaView's Resample To Image.");
  return coordinates;
}

} // namespace

Array read_vti(const std::filesystem::path &file, std::string_view bytes, const std::string &name) {
  const VtkFile top(bytes);
  const pugi::xml_node parallel = top.root().child("PImageData");
  const pugi::xml_node image = parallel ? parallel : top.root().child("ImageData");
  std::vector<Piece> pieces;
  read_pieces(top, image, name, pieces);
  for (const pugi::xml_node piece : parallel.children("Piece")) {
    const std::string source = piece.attribute("Source").value();
    try {
      const std::string piece_bytes = read_file_bytes(file.parent_path() / source, 2 * max_array_bytes);
      read_pieces(VtkFile(piece_bytes), image, name, pieces);
    } catch (const InputError &error) {
      throw InputError("piece " + source + ": " + error.what());
    }
  }
  if (pieces.empty())
    throw InputError("it holds no values. Save it again.");
  const bool is_of_cells = pieces.front().is_of_cells;
  const Block whole(image, "WholeExtent", is_of_cells);
  const bool has_gaps =
      std::any_of(pieces.begin(), pieces.end(), [](const Piece &piece) { return piece.has_gaps; });
  Array array = assemble(std::move(pieces), whole.shape);
  if (has_gaps)
    array.warnings.emplace_back(
        "its vtkValidPointMask marks points that have no value, and they are read as they "
        "are stored, usually as 0; make sure that they lie outside the domain");
  array.coordinates = coordinates_of(image, whole, is_of_cells);
  return array;
}

} // namespace phasefield
