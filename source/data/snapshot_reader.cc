#include <phasefield/data/snapshot_reader.h>

#include <phasefield/base/errors.h>
#include <phasefield/base/vtu_node_order.h>
#include <phasefield/data/file_bytes.h>
#include <phasefield/data/vtk_file.h>

#include <algorithm>
#include <numeric>

namespace phasefield {
namespace {

/// What a cell's type and number of points imply.
struct Layout {
  std::size_t type = 0;
  int dimension = 0;
  int degree = 0;
  std::vector<int> order;
};

Layout layout_of(std::size_t type, std::size_t n_points, VtuNumbering numbering) {
  using namespace vtk_cell;
  const bool is_solid = type == voxel || type == hexahedron || type == lagrange_hexahedron;
  const bool is_curve = type == line || type == lagrange_curve;
  if (!is_solid && !is_curve && type != pixel && type != quadrilateral && type != lagrange_quadrilateral)
    throw InputError("it has cells of VTK type " + std::to_string(type) +
                     ". Use a snapshot of linear or Lagrange lines, quadrilaterals or hexahedra.");
  const int dimension = is_solid ? 3 : is_curve ? 1 : 2;
  const int highest = type >= lagrange_curve ? LagrangeCell::maximum_degree : 1;
  for (int degree = 1; degree <= highest; ++degree)
    if (std::vector<int> order = vtu_node_order(dimension, degree, numbering); order.size() == n_points) {
      if (type == pixel || type == voxel)
        std::iota(order.begin(), order.end(), 0);
      return {type, dimension, degree, std::move(order)};
    }
  throw InputError("a cell has " + std::to_string(n_points) +
                   " points. Use cells of one degree in all directions, at most 10.");
}

VtuNumbering numbering_of(const VtkFile &file) {
  const std::string_view version = file.root().attribute("version").as_string("0.1");
  return version < "2.1" ? VtuNumbering::before_version_2_1 : VtuNumbering::current;
}

/// Checks that a number from the file is whole, and in [0, end).
std::size_t index_below(double number, std::size_t end) {
  if (!(number >= 0 && number < static_cast<double>(end)) || number != std::floor(number))
    VtkFile::damaged("a count or an index is out of range");
  return static_cast<std::size_t>(number);
}

pugi::xml_node array_named(pugi::xml_node parent, const char *name) {
  return parent.find_child_by_attribute("DataArray", "Name", name);
}

pugi::xml_node field_array(pugi::xml_node piece, const std::string &field) {
  const pugi::xml_node array = array_named(piece.child("PointData"), field.c_str());
  if (!array) {
    std::string names;
    for (const pugi::xml_node other : piece.child("PointData").children("DataArray"))
      names.append(names.empty() ? "" : ", ").append(other.attribute("Name").value());
    throw InputError("it has no point array \"" + field + "\"; it has " + (names.empty() ? "none" : names) +
                     ". Give the field and the array the same name.");
  }
  if (array.attribute("NumberOfComponents").as_int(1) != 1)
    throw InputError("the array \"" + field +
                     "\" has several components. Save the one you want as a scalar.");
  return array;
}

std::vector<double> finite(std::vector<double> numbers, const std::string &what) {
  if (!std::all_of(numbers.begin(), numbers.end(), [](double number) { return std::isfinite(number); }))
    throw InputError(what + " are not all finite. Use an earlier snapshot.");
  return numbers;
}

void read_piece(const VtkFile &file, pugi::xml_node piece, const std::string &field,
                std::vector<LagrangeCell> &cells) {
  // Only guards the products below: nothing is allocated before the data is seen to be there.
  constexpr std::size_t too_many = std::size_t{1} << 40;
  const std::size_t n_cells = index_below(piece.attribute("NumberOfCells").as_double(-1), too_many);
  const std::size_t n_points = index_below(piece.attribute("NumberOfPoints").as_double(-1), too_many);
  if (n_cells == 0)
    return;
  const auto values = finite(file.numbers(field_array(piece, field), n_points), "the values of " + field);
  const auto points =
      finite(file.numbers(piece.child("Points").child("DataArray"), 3 * n_points), "its points");
  const pugi::xml_node topology = piece.child("Cells");
  const auto types = file.numbers(array_named(topology, "types"), n_cells);
  const auto ends = file.numbers(array_named(topology, "offsets"), n_cells);
  const auto connectivity =
      file.numbers(array_named(topology, "connectivity"), index_below(ends.back(), too_many));
  const pugi::xml_node cell_data = piece.child("CellData");
  const pugi::xml_node degree_array =
      array_named(cell_data, cell_data.attribute("HigherOrderDegrees").as_string("HigherOrderDegrees"));
  const auto degrees = degree_array ? file.numbers(degree_array, 3 * n_cells) : std::vector<double>();

  Layout layout;
  for (std::size_t cell = 0, start = 0; cell < n_cells; ++cell) {
    const std::size_t size =
        index_below(ends[cell] - static_cast<double>(start), connectivity.size() - start + 1);
    const std::size_t type = index_below(types[cell], 256);
    if (cell == 0 || type != layout.type || size != layout.order.size())
      layout = layout_of(type, size, numbering_of(file));
    for (int d = 0; !degrees.empty() && layout.degree > 1 && d < layout.dimension; ++d)
      if (degrees[3 * cell + d] != layout.degree)
        throw InputError("a cell's degree depends on the direction. Use cells of one degree.");
    if (!cells.empty() && cells.front().dimension() != layout.dimension)
      throw InputError("it mixes cells of different dimensions. Save only those of the domain.");

    std::vector<Point> cell_points(size);
    std::vector<double> cell_values(size);
    for (const int node : layout.order) {
      const std::size_t point = index_below(connectivity[start++], n_points);
      std::copy_n(&points[3 * point], 3, cell_points[node].begin());
      cell_values[node] = values[point];
    }
    cells.emplace_back(layout.dimension, layout.degree, std::move(cell_points), std::move(cell_values));
  }
}

void read_grid(const VtkFile &file, const std::string &field, std::vector<LagrangeCell> &cells) {
  if (file.root().child("Collection"))
    throw InputError("it is a series of snapshots. Name one of the .vtu or .pvtu files that it lists.");
  const pugi::xml_node grid = file.root().child("UnstructuredGrid");
  if (!grid)
    throw InputError("it is neither an unstructured grid nor an image. Save it as a .vtu or .vti file.");
  for (const pugi::xml_node piece : grid.children("Piece"))
    read_piece(file, piece, field, cells);
}

} // namespace

Snapshot read_snapshot(const std::filesystem::path &file, std::string_view bytes, const std::string &field) {
  const VtkFile top(bytes);
  std::vector<LagrangeCell> cells;
  if (const pugi::xml_node parallel = top.root().child("PUnstructuredGrid")) {
    for (const pugi::xml_node piece : parallel.children("Piece")) {
      const std::string source = piece.attribute("Source").value();
      try {
        const std::string piece_bytes = read_file_bytes(file.parent_path() / source);
        read_grid(VtkFile(piece_bytes), field, cells);
      } catch (const InputError &error) {
        throw InputError("piece " + source + ": " + error.what());
      }
    }
  } else
    read_grid(top, field, cells);
  if (cells.empty())
    throw InputError("it has no cells. Use a snapshot of the whole domain.");
  return Snapshot(std::move(cells));
}

} // namespace phasefield
