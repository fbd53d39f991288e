#include <phasefield/output/vtu_format.h>

#include <phasefield/base/errors.h>
#include <phasefield/base/vtu_node_order.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <limits>
#include <stdexcept>

namespace phasefield {
namespace {

using Sink = std::function<void(const void *, std::size_t)>;

std::string attribute(const std::string &name, const std::string &value) {
  std::string text = " " + name + "=\"";
  for (const char letter : value)
    if (letter == '&')
      text += "&amp;";
    else if (letter == '<')
      text += "&lt;";
    else if (letter == '>')
      text += "&gt;";
    else if (letter == '"')
      text += "&quot;";
    else if (letter == '\t' || letter == '\n' || letter == '\r')
      text += "&#" + std::to_string(letter) + ";";
    else
      text += letter;
  return text + '"';
}

/// The fewest digits that read back as the same number, whatever the locale.
std::string round_trip_text(double number) {
  std::array<char, 32> digits{};
  return {digits.data(), std::to_chars(digits.data(), digits.data() + digits.size(), number).ptr};
}

/// The version tells VTK how the nodes of Lagrange hexahedra are numbered.
std::string file_opening(const std::string &type) {
  const char *byte_order = __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__ ? "BigEndian" : "LittleEndian";
  return vtk_prologue + "<VTKFile" + attribute("type", type) + attribute("version", "2.2") +
         attribute("byte_order", byte_order) + attribute("header_type", "UInt64") + ">\n";
}

/// The first scalar, vector and tensor.
std::string active_arrays(const VtuPiece &piece) {
  std::string text;
  for (const auto &[kind, size] : {std::pair("Scalars", 1U), {"Vectors", 3U}, {"Tensors", 6U}})
    if (const auto first =
            std::find_if(piece.point_data.begin(), piece.point_data.end(),
                         [size = size](const PointArray &array) { return array.n_components == size; });
        first != piece.point_data.end())
      text += attribute(kind, first->name);
  return text;
}

std::string components_of(const PointArray &array) {
  return array.n_components == 1 ? "" : attribute("NumberOfComponents", std::to_string(array.n_components));
}

std::uint8_t cell_type(const VtuPiece &piece) {
  using namespace vtk_cell;
  constexpr std::array linear{line, quadrilateral, hexahedron};
  constexpr std::array lagrange{lagrange_curve, lagrange_quadrilateral, lagrange_hexahedron};
  return (piece.degree == 1 ? linear : lagrange).at(piece.dimension - 1);
}

void check_sizes(const VtuPiece &piece, std::size_t n_points) {
  if (n_points > static_cast<std::size_t>(std::numeric_limits<std::int32_t>::max()))
    throw RunError("A snapshot has more than 2^31 points on one rank. Run on more ranks.");
  bool sizes_agree = piece.points.size() == 3 * n_points;
  for (const PointArray &array : piece.point_data)
    sizes_agree = sizes_agree && array.values.size() == array.n_components * n_points;
  for (const auto &[name, values] : piece.cell_data)
    sizes_agree = sizes_agree && values.size() == piece.n_cells;
  if (!sizes_agree)
    throw std::logic_error("The arrays of a VtuPiece do not match its number of cells.");
}

/// An older VTK cannot read appended data with expat 2.6, or with Debian 12's patched 2.5:
/// expat tries an unfinished tag again only once it has twice the bytes, and VTK runs on into the data. The
/// retry comes in time if one of VTK's blocks of input ends 15 to 21 bytes into the tag.
std::string blanks_before_appended_data(std::size_t position) {
  constexpr std::size_t block_size = 4096, bytes_in_first_block = 18;
  return std::string(block_size - 1 - (position + bytes_in_first_block) % block_size, ' ') + '\n';
}

/// Declares the arrays in the order in which write_vtu appends them.
std::string vtu_head(const VtuPiece &piece, std::size_t n_points, double time) {
  std::string text = file_opening("UnstructuredGrid");
  std::size_t offset = 0;
  const auto declare = [&](const char *type, const std::string &name, std::size_t n_bytes,
                           const std::string &more = "") {
    text += "<DataArray" + attribute("type", type) + attribute("Name", name) + more +
            attribute("format", "appended") + attribute("offset", std::to_string(offset)) + "/>\n";
    offset += sizeof(std::uint64_t) + n_bytes;
  };

  text += "<UnstructuredGrid>\n<FieldData>\n"
          "<DataArray type=\"Float64\" Name=\"TimeValue\" NumberOfTuples=\"1\" format=\"ascii\">" +
          round_trip_text(time) + "</DataArray>\n</FieldData>\n";
  text += "<Piece" + attribute("NumberOfPoints", std::to_string(n_points)) +
          attribute("NumberOfCells", std::to_string(piece.n_cells)) + ">\n";
  text += "<PointData" + active_arrays(piece) + ">\n";
  for (const PointArray &array : piece.point_data)
    declare("Float64", array.name, array.values.size() * sizeof(double), components_of(array));
  text += "</PointData>\n<CellData>\n";
  for (const auto &[name, values] : piece.cell_data)
    declare("Int32", name, piece.n_cells * sizeof(std::int32_t));
  text += "</CellData>\n<Points>\n";
  declare("Float64", "Points", 3 * n_points * sizeof(double), " NumberOfComponents=\"3\"");
  text += "</Points>\n<Cells>\n";
  declare("Int32", "connectivity", n_points * sizeof(std::int32_t));
  declare("Int32", "offsets", piece.n_cells * sizeof(std::int32_t));
  declare("UInt8", "types", piece.n_cells);
  text += "</Cells>\n</Piece>\n</UnstructuredGrid>";
  return text + blanks_before_appended_data(text.size()) + "<AppendedData encoding=\"raw\">\n_";
}

template <typename Number>
void append_array(const std::vector<Number> &values, const Sink &sink) {
  const std::uint64_t n_bytes = values.size() * sizeof(Number);
  sink(&n_bytes, sizeof n_bytes);
  if (n_bytes > 0)
    sink(values.data(), n_bytes);
}

/// Appends, for each cell, `pattern` plus the index of the cell's first point, in blocks that stay in cache.
void append_indices(const std::vector<int> &pattern, std::size_t n_cells, std::size_t points_per_cell,
                    const Sink &sink) {
  const std::uint64_t n_bytes = n_cells * pattern.size() * sizeof(std::int32_t);
  sink(&n_bytes, sizeof n_bytes);
  const std::size_t cells_per_block = std::min(n_cells, 1 + 65536 / pattern.size());
  std::vector<std::int32_t> block(cells_per_block * pattern.size());
  for (std::size_t cell = 0; cell < n_cells;) {
    std::size_t size = 0;
    for (; cell < n_cells && size < block.size(); ++cell)
      for (const int node : pattern)
        block[size++] = static_cast<std::int32_t>(cell * points_per_cell) + node;
    sink(block.data(), size * sizeof(std::int32_t));
  }
}

} // namespace

void write_vtu(const VtuPiece &piece, double time, const Sink &sink) {
  const std::vector<int> order = vtu_node_order(piece.dimension, piece.degree);
  const std::size_t n_points = piece.n_cells * order.size();
  check_sizes(piece, n_points);

  const std::string head = vtu_head(piece, n_points, time);
  sink(head.data(), head.size());
  for (const PointArray &array : piece.point_data)
    append_array(array.values, sink);
  for (const auto &[name, values] : piece.cell_data)
    append_array(values, sink);
  append_array(piece.points, sink);
  append_indices(order, piece.n_cells, order.size(), sink);
  append_indices({static_cast<int>(order.size())}, piece.n_cells, order.size(), sink);
  append_array(std::vector<std::uint8_t>(piece.n_cells, cell_type(piece)), sink);
  const std::string tail = "\n</AppendedData>\n</VTKFile>\n";
  sink(tail.data(), tail.size());
}

std::string pvtu_text(const VtuPiece &piece, const std::vector<std::string> &piece_files) {
  std::string text = file_opening("PUnstructuredGrid") + "<PUnstructuredGrid GhostLevel=\"0\">\n";
  text += "<PPointData" + active_arrays(piece) + ">\n";
  for (const PointArray &array : piece.point_data)
    text += "<PDataArray type=\"Float64\"" + attribute("Name", array.name) + components_of(array) + "/>\n";
  text += "</PPointData>\n<PCellData>\n";
  for (const auto &[name, values] : piece.cell_data)
    text += "<PDataArray type=\"Int32\"" + attribute("Name", name) + "/>\n";
  text += "</PCellData>\n<PPoints>\n"
          "<PDataArray type=\"Float64\" Name=\"Points\" NumberOfComponents=\"3\"/>\n</PPoints>\n";
  for (const std::string &file : piece_files)
    text += "<Piece" + attribute("Source", file) + "/>\n";
  return text + "</PUnstructuredGrid>\n</VTKFile>\n";
}

std::string pvd_text(const std::vector<std::pair<double, std::string>> &series) {
  std::string text = vtk_prologue + "<VTKFile type=\"Collection\" version=\"0.1\">\n<Collection>\n";
  for (const auto &[time, file] : series)
    text += "<DataSet" + attribute("timestep", round_trip_text(time)) + attribute("part", "0") +
            attribute("file", file) + "/>\n";
  return text + "</Collection>\n</VTKFile>\n";
}

} // namespace phasefield
