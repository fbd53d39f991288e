#include "gmsh_fixture.h"

#include <cstdint>

namespace phasefield {
namespace {

using Size = std::uint64_t;

/// Writes the sections of a row of unit squares, one square at a time. Square i has the floor i + 1.
struct Row {
  bool is_old, is_binary;

  template <typename... Numbers>
  std::string record(Numbers... numbers) const {
    std::string bytes;
    ((bytes +=
      is_binary ? std::string(reinterpret_cast<const char *>(&numbers), sizeof numbers) : text(numbers, " ")),
     ...);
    return is_binary ? bytes : bytes + "\n";
  }

  std::string section(const std::string &name, const std::string &body) const {
    return text("$", name, "\n", body, body.back() == '\n' ? "" : "\n", "$End", name, "\n");
  }

  std::string format() const {
    return section("MeshFormat",
                   text(is_old ? 2.2 : 4.1, " ", is_binary, " 8\n", is_binary ? record(1) : ""));
  }

  std::string name(int i, const std::string &floor) const {
    return section("PhysicalNames", text("1\n1 ", i + 1, " \"", floor, "\"\n"));
  }

  std::string entities(int i) const {
    return is_old ? ""
                  : section("Entities", record(Size{0}, Size{1}, Size{1}, Size{0}) +
                                            record(i + 1, 0., 0., 0., 9., 0., 0., Size{1}, i + 1, Size{0}) +
                                            record(i + 1, 0., 0., 0., 9., 1., 0., Size{0}, Size{0}));
  }

  /// The two nodes on the left of square i.
  std::string nodes(int i, double height = 1) const {
    const double x = i;
    const int low = 2 * i + 1, high = low + 1;
    return section("Nodes", is_old
                                ? "2\n" + record(low, x, 0., 0.) + record(high, x, height, 0.)
                                : record(Size{1}, Size{2}, Size(low), Size(high)) + record(2, 1, 0, Size{2}) +
                                      record(Size(low), Size(high)) + record(x, 0., 0., x, height, 0.));
  }

  std::string elements(int i) const {
    const int n = 2 * i + 1;
    if (is_old) {
      const auto start = [&](int tag, int type) {
        return is_binary ? record(type, 1, 2, tag) : text(tag, " ", type, " 2 ");
      };
      return section("Elements", "2\n" + start(n, 1) + record(i + 1, 1, n, n + 2) + start(n + 1, 3) +
                                     record(0, 1, n, n + 2, n + 3, n + 1));
    }
    const Size m = n;
    return section("Elements", record(Size{2}, Size{2}, m, m + 1) + record(1, i + 1, 1, Size{1}) +
                                   record(m, m, m + 2) + record(2, i + 1, 3, Size{1}) +
                                   record(m + 1, m, m + 2, m + 3, m + 1));
  }

  std::string first_square(const std::string &floor) const {
    return format() + name(0, floor) + entities(0) + nodes(0) + nodes(1) + elements(0);
  }

  std::string second_square(const std::string &floor) const {
    return name(1, floor) + entities(1) + nodes(2) + elements(1);
  }
};

const std::vector<Row> rows{{true, false}, {true, true}, {false, false}, {false, true}};

using GmshSections = GmshTest;

TEST_F(GmshSections, RepeatedSectionsAddUp) {
  for (const Row &row : rows)
    for (const bool switches_encoding : {false, true}) {
      SCOPED_TRACE(text(row.is_old, row.is_binary, switches_encoding));
      const Row other{row.is_old, !row.is_binary};
      const CoarseMesh mesh =
          read(row.first_square("near") +
               (switches_encoding ? other.format() + other.second_square("far") : row.second_square("far")));
      EXPECT_EQ(mesh.vertices.size(), 6U);
      EXPECT_NEAR(measure(mesh), 2, 1e-14);
      EXPECT_EQ(boundary_measure(mesh, "near"), 1);
      EXPECT_EQ(boundary_measure(mesh, "far"), 1);
      EXPECT_TRUE(mesh.notes.empty());
    }
}

// Gmsh writes the mesh again each time that it appends a view to a file.
TEST_F(GmshSections, ARepeatedMeshCountsOnce) {
  for (const std::string &format : formats) {
    const std::string file = mesh_file(text(rectangle, groups, format));
    const CoarseMesh once = read(file), twice = read(file + file);
    EXPECT_EQ(twice.vertices, once.vertices);
    EXPECT_EQ(twice.cells, once.cells);
    ASSERT_EQ(twice.boundaries.size(), 2U);
    EXPECT_EQ(twice.boundaries[0].names, once.boundaries[0].names);
    EXPECT_EQ(twice.boundaries[0].faces, once.boundaries[0].faces);
  }
}

TEST_F(GmshSections, ANodeMayNotMove) {
  for (const Row &row : rows)
    EXPECT_TRUE(refuses(row.first_square("floor") + row.nodes(1, 2), "node 4 at another position"));
}

TEST_F(GmshSections, NamesAreKeptWhole) {
  for (const Row &row : rows)
    for (const std::size_t size : {120, 121, 127, 300}) {
      const std::string stem(size - 1, 'n');
      const CoarseMesh mesh = read(row.first_square(stem + "1") + row.second_square(stem + "2"));
      EXPECT_EQ(boundary_measure(mesh, stem + "1"), 1) << size;
      EXPECT_EQ(boundary_measure(mesh, stem + "2"), 1) << size;
    }
}

TEST_F(GmshSections, GroupsMayShareANameOrHaveTwo) {
  for (const Row &row : rows) {
    const CoarseMesh mesh = read(row.first_square("floor") + row.second_square("floor") + row.name(1, "far"));
    EXPECT_EQ(boundary_measure(mesh, "floor"), 2);
    EXPECT_EQ(boundary_measure(mesh, "far"), 1);
  }
}

} // namespace
} // namespace phasefield
