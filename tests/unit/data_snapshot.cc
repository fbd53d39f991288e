#include "data_files.h"

#include <phasefield/base/text.h>
#include <phasefield/base/vtu_node_order.h>
#include <phasefield/output/vtu_format.h>

#include <pugixml.hpp>
#include <zlib.h>

#include <cmath>
#include <random>

namespace phasefield {
namespace {

using Map = std::function<Point(const Point &)>;
using Function = std::function<double(const Point &)>;

Point identity(const Point &p) {
  return p;
}

/// Two cells in each direction of the unit square or cube. Both `map` and `u` take its points.
VtuPiece grid(int dimension, int degree, const Map &map, const Function &u) {
  VtuPiece piece{dimension,      degree, std::size_t{1} << dimension, {}, {{"other", {}}, {"u", {}}},
                 {{"level", {}}}};
  for (int cell = 0; cell < 1 << dimension; ++cell) {
    piece.cell_data[0].second.push_back(cell);
    for (int k = 0; k <= (dimension == 3 ? degree : 0); ++k)
      for (int j = 0; j <= degree; ++j)
        for (int i = 0; i <= degree; ++i) {
          const auto along = [&](int d, int node) { return ((cell >> d & 1) + 1. * node / degree) / 2; };
          const Point unit{along(0, i), along(1, j), along(2, k)}, point = map(unit);
          piece.points.insert(piece.points.end(), point.begin(), point.end());
          piece.point_data[0].values.push_back(-1);
          piece.point_data[1].values.push_back(u(unit));
        }
  }
  return piece;
}

std::string vtu_file(const VtuPiece &piece) {
  std::string bytes;
  write_vtu(piece, 0,
            [&](const void *data, std::size_t size) { bytes.append(static_cast<const char *>(data), size); });
  return bytes;
}

/// The unit square as another program might write it. `array` ends the DataArray of u.
std::string square_file(const std::string &array, const std::string &options = "",
                        const std::string &tail = "") {
  return text("<VTKFile type='UnstructuredGrid' ", options, R"(><UnstructuredGrid>
    <Piece NumberOfPoints='4' NumberOfCells='1'><PointData><DataArray Name='u' )",
              array, R"(</DataArray></PointData>
    <Points><DataArray type='Float32' format='ascii'>0 0 0 1 0 0 1 1 0 0 1 0</DataArray></Points><Cells>
    <DataArray type='Int32' Name='connectivity' format='ascii'>0 1 2 3</DataArray>
    <DataArray type='Int32' Name='offsets' format='ascii'>4</DataArray>
    <DataArray type='UInt8' Name='types' format='ascii'>9</DataArray></Cells></Piece></UnstructuredGrid>)",
              tail, "</VTKFile>");
}

class SnapshotData : public FileTest {
protected:
  Function read(const std::string &bytes, const std::string &field = "u") const {
    return read_data(save("snapshot.vtu", bytes), field, {{0, 0, 0}, {1, 1, 0}});
  }

  testing::AssertionResult refuses(const std::string &bytes, const std::string &cause) const {
    return is_refused([&] { read(bytes); }, cause);
  }

  /// On cells that are skewed at degree 1, and curved above it.
  void expect_polynomials_read_back(int dimension, bool is_surface, double scale) const {
    for (int degree = 1; degree <= 6; ++degree) {
      const Map map = [&](const Point &p) {
        const double lift = is_surface ? 0.4 * std::pow(p[0], degree) * p[1] : p[2] * (1 + 0.3 * p[0]);
        return Point{scale * (3 + p[0] + 0.3 * std::pow(p[1], degree)), scale * p[1] * (2 + p[0]),
                     scale * lift};
      };
      const Function u = [&](const Point &p) {
        return std::pow(p[0] - 0.2, degree) * std::pow(1 - p[1], degree) + p[1] * std::pow(p[2], degree) +
               p[0];
      };
      const Function data = read(vtu_file(grid(dimension, degree, map, u)));
      std::mt19937 generator(1);
      // One coordinate in six lies on the boundary.
      const auto draw = [&] {
        return std::clamp(std::uniform_real_distribution(-0.1, 1.1)(generator), 0., 1.);
      };
      for (int sample = 0; sample < 200; ++sample) {
        const Point unit{draw(), draw(), dimension == 3 ? draw() : 0};
        ASSERT_NEAR(data(map(unit)), u(unit), 1e-12) << "degree " << degree << " at " << point_text(unit);
      }
    }
  }

  const std::string ascii = square_file("type='Float64' format='ascii'>1 2 4 3");
};

TEST_F(SnapshotData, PolynomialsReadBackInThePlane) {
  expect_polynomials_read_back(2, false, 1);
  expect_polynomials_read_back(2, false, 1e-9);
}

TEST_F(SnapshotData, PolynomialsReadBackInSpace) {
  expect_polynomials_read_back(3, false, 1);
  expect_polynomials_read_back(3, false, 1e9);
}

TEST_F(SnapshotData, PolynomialsReadBackOnASurface) {
  expect_polynomials_read_back(2, true, 1);
}

TEST_F(SnapshotData, PiecesAreJoinedEvenIfOneIsEmpty) {
  const VtuPiece left = grid(2, 2, identity, [](const Point &) { return 5; });
  const VtuPiece right = grid(
      2, 2,
      [](const Point &p) {
        return Point{p[0] + 1, p[1], 0};
      },
      [](const Point &) { return 7; });
  save("left & <more>.vtu", vtu_file(left));
  save("right.vtu", vtu_file(right));
  save("empty.vtu", vtu_file({2, 2, 0, {}, {{"other", {}}, {"u", {}}}, {{"level", {}}}}));
  const Function data = read(pvtu_text(left, {"empty.vtu", "left & <more>.vtu", "right.vtu"}));
  EXPECT_NEAR(data({0.9, 0.3, 0}), 5, 1e-13);
  EXPECT_NEAR(data({1.1, 0.3, 0}), 7, 1e-13);
  EXPECT_TRUE(refuses(pvtu_text(left, {"right.vtu", "lost.vtu"}), "piece lost.vtu: there is no such file"));
}

TEST_F(SnapshotData, APointJustOutsideTakesTheNearestValue) {
  const Function data = read(ascii);
  EXPECT_NEAR(data({1.03, 0.25, 0}), 2.5, 1e-14);
  EXPECT_TRUE(is_refused([&] { data({1.05, 0.25, 0}); }, "(1.05, 0.25, 0) is outside"));
}

TEST_F(SnapshotData, OtherEncodingsAreRead) {
  // The values 1, 2, 4, 3 as bytes, after a header of three sizes and the packed size.
  std::vector<Bytef> packed(64);
  uLongf size = packed.size();
  ASSERT_EQ(compress(packed.data(), &size, reinterpret_cast<const Bytef *>("\1\2\4\3"), 4), Z_OK);
  std::string zipped("\1\0\0\0\4\0\0\0\0\0\0\0?\0\0\0", 16);
  zipped[12] = static_cast<char>(size);
  zipped.append(packed.data(), packed.data() + size);

  const std::string little = "byte_order='LittleEndian'",
                    appended = "type='UInt8' format='appended' offset='0'>";
  for (const std::string &file :
       {ascii, square_file("type='UInt8' format='binary'>BAAAAAECBAM=", little),
        square_file("type='UInt8' format='binary'>\n BAAAAA==AQIEAw==\n", little),
        square_file("type='Int16' format='binary'>AAAACAABAAIABAAD", "byte_order='BigEndian'"),
        square_file(appended, little, "<AppendedData encoding='base64'>_BAAAAAECBAM=</AppendedData>"),
        square_file(appended, little + " compressor='vtkZLibDataCompressor'",
                    "<AppendedData encoding='raw'>_" + zipped + "</AppendedData>")})
    EXPECT_NEAR(read(file)({0.5, 0.125, 0}), 1.75, 1e-14) << file;
}

TEST_F(SnapshotData, BadFilesAreRefusedWithTheCause) {
  const std::string file = vtu_file(grid(2, 2, identity, [](const Point &p) { return p[0]; }));
  for (std::size_t size = 60; size + 20 < file.size(); size += 53)
    EXPECT_TRUE(refuses(file.substr(0, size), "cut short")) << size;
  EXPECT_TRUE(is_refused([&] { read(file, "c"); }, "no point array \"c\"; it has other, u"));
  EXPECT_TRUE(refuses(edited(file, "Points=\"36", "Points=\"36000000000"), "wrong length"));
  EXPECT_TRUE(refuses(edited(file, "header_type", "compressor='vtkLZ4DataCompressor' header_type"), "zlib"));
  EXPECT_TRUE(refuses(pvd_text({{0, "a.vtu"}}), "series of snapshots"));
  EXPECT_TRUE(refuses(edited(ascii, "1 2 4 3", "1 2 nan 3"), "not all finite"));
  EXPECT_TRUE(refuses(edited(ascii, "1 2 4 3", "1 2 4"), "wrong length"));
  EXPECT_TRUE(refuses(edited(ascii, "0 1 2 3", "0 1 2 4"), "out of range"));
  EXPECT_TRUE(refuses(edited(ascii, ">9<", ">10<"), "VTK type 10"));
  EXPECT_TRUE(refuses(edited(ascii, "Name='u'", "Name='u' NumberOfComponents='3'"), "several components"));
}

// The lists invert PointIndexFromIJK of VTK's vtkLagrangeQuadrilateral and vtkLagrangeHexahedron.
TEST(VtuFormat, NodesAreInVtksOrder) {
  EXPECT_EQ(vtu_node_order(2, 3), (std::vector<int>{0, 3, 15, 12, 1, 2, 7, 11, 13, 14, 4, 8, 5, 6, 9, 10}));
  EXPECT_EQ(vtu_node_order(3, 3),
            (std::vector<int>{0,  3,  15, 12, 48, 51, 63, 60, 1,  2,  7,  11, 13, 14, 4,  8,
                              49, 50, 55, 59, 61, 62, 52, 56, 16, 32, 19, 35, 31, 47, 28, 44,
                              20, 24, 36, 40, 23, 27, 39, 43, 17, 18, 33, 34, 29, 30, 45, 46,
                              5,  6,  9,  10, 53, 54, 57, 58, 21, 22, 25, 26, 37, 38, 41, 42}));
  EXPECT_EQ(vtu_node_order(3, 2, VtuNumbering::before_version_2_1),
            (std::vector<int>{0,  2,  8, 6,  18, 20, 26, 24, 1,  5,  7, 3,  19, 23,
                              25, 21, 9, 11, 15, 17, 12, 14, 10, 16, 4, 22, 13}));
}

TEST(VtuFormat, CloseAndTinyTimesKeepEveryDigit) {
  pugi::xml_document document;
  ASSERT_TRUE(
      document.load_string(pvd_text({{1e-9, "a"}, {1e6, "b"}, {1e6 + 0.1, "c"}, {1. / 3, "d"}}).c_str()));
  std::vector<double> times;
  for (const pugi::xml_node entry : document.child("VTKFile").child("Collection"))
    times.push_back(entry.attribute("timestep").as_double());
  EXPECT_EQ(times, (std::vector<double>{1e-9, 1e6, 1e6 + 0.1, 1. / 3}));
}

} // namespace
} // namespace phasefield
