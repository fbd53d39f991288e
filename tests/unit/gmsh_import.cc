#include "gmsh_fixture.h"

#include <regex>

namespace phasefield {
namespace {

using GmshImport = GmshTest;

TEST_F(GmshImport, EveryFormatKeepsTheAreaAndTheBoundaries) {
  for (const std::string &format : formats)
    for (const char *cells : {"", "Transfinite Surface{:}; Recombine Surface{1};",
                              "Transfinite Surface{:}; Recombine Surface{:};"}) {
      SCOPED_TRACE(format + cells);
      const CoarseMesh mesh = read(mesh_file(text(rectangle, groups, format, cells)));
      EXPECT_FALSE(mesh.is_surface);
      EXPECT_NEAR(measure(mesh), 2, 1e-12);
      EXPECT_EQ(mesh.boundaries.size(), 2U);
      EXPECT_NEAR(boundary_measure(mesh, "the floor"), 2, 1e-12);
      EXPECT_NEAR(boundary_measure(mesh, "11"), 2, 1e-12);
      EXPECT_NEAR(boundary_measure(mesh, "12"), 3, 1e-12);
      EXPECT_TRUE(has_note(mesh, "\"seam\" has only interior"));
      EXPECT_FALSE(has_note(mesh, "curvature"));
    }
}

TEST_F(GmshImport, QuadrilateralsAreSplitOnlyBesideTriangles) {
  const std::string grid = rectangle + "Transfinite Surface{:};";
  const CoarseMesh pure = read(mesh_file(grid + "Recombine Surface{:};"));
  EXPECT_EQ(pure.cells.size(), 8U);
  EXPECT_EQ(pure.vertices.size(), 15U);
  EXPECT_TRUE(pure.boundaries.empty());
  EXPECT_TRUE(pure.notes.empty());
  const CoarseMesh mixed = read(mesh_file(grid + "Recombine Surface{1};"));
  EXPECT_EQ(mixed.cells.size(), 4 * 4 + 8 * 3U);
  EXPECT_TRUE(has_note(mixed, "12 elements were split into 40 quadrilaterals"));
}

TEST_F(GmshImport, TetrahedraKeepTheVolumeAndTheBoundaries) {
  for (const std::string &format : formats) {
    const CoarseMesh mesh =
        read(mesh_file(text(block, format, "Physical Volume(1) = {1}; Physical Surface(\"skin\") = {1:6};")));
    EXPECT_EQ(mesh.dimension, 3);
    EXPECT_NEAR(measure(mesh), 6, 1e-12);
    EXPECT_NEAR(boundary_measure(mesh, "skin"), 22, 1e-12);
  }
}

TEST_F(GmshImport, PrismsAndHexahedraKeepTheVolume) {
  for (const char *cells : {"", "Recombine Surface{1};", "Recombine Surface{:};"})
    for (const int height : {3, -3}) {
      const CoarseMesh mesh =
          read(mesh_file(text(rectangle, "Transfinite Surface{:};", cells, "Extrude {1, 0, ", height,
                              "} { Surface{1, 2}; Layers{2}; Recombine; }")));
      EXPECT_NEAR(measure(mesh), 6, 1e-12) << cells << height;
    }
}

TEST_F(GmshImport, ASurfaceIsOrientedAsAWhole) {
  const CoarseMesh mesh = read(mesh_file(block + "Physical Surface(1) = {1, -2, 3, 4, -5, 6};"));
  ASSERT_TRUE(mesh.is_surface);
  EXPECT_NEAR(measure(mesh), 22, 1e-12);
  // The flux of the position is three times the volume.
  double flux = 0;
  for (const auto &cell : mesh.cells) {
    const auto at = [&](int v) { return mesh.vertices[cell[v]]; };
    flux += dot(at(0), cross(difference(at(3), at(0)), difference(at(2), at(1)))) / 2;
  }
  EXPECT_NEAR(std::abs(flux), 18, 1e-12);
}

TEST_F(GmshImport, AnyScaleWorks) {
  for (const double scale : {1e-25, 1e-9, 1e12}) {
    const std::string scaling = text("Mesh.ScalingFactor = ", scale, ";");
    EXPECT_NEAR(measure(read(mesh_file(rectangle + scaling))) / std::pow(scale, 2), 2, 1e-12);
    EXPECT_NEAR(measure(read(mesh_file(block + scaling))) / std::pow(scale, 3), 6, 1e-12);
  }
  EXPECT_TRUE(refuses(mesh_file(rectangle + "Mesh.ScalingFactor = 1e200;"), "other units"));
}

TEST_F(GmshImport, CurvatureIsKeptOrDroppedWithANote) {
  for (const int order : {2, 3}) {
    const std::string file = mesh_file(text("SetFactory(\"OpenCASCADE\"); Disk(1) = {0, 0, 5, 1};",
                                            "Transfinite Curve{1} = 13; Mesh.ElementOrder = ", order, ";"));
    EXPECT_GE(read(file).curved_cells.size(), 2 * 12U);
    const CoarseMesh mesh = read_gmsh(save("mesh.msh", file), "a test asks");
    EXPECT_TRUE(mesh.curved_cells.empty());
    EXPECT_FALSE(mesh.is_surface);
    EXPECT_NEAR(measure(mesh), 3, 1e-9); // The regular 12-gon.
    EXPECT_TRUE(has_note(mesh, "curvature"));
  }
}

TEST_F(GmshImport, StraightElementsOfHigherOrderAreNotCurved) {
  for (const std::string &geometry : {rectangle, rectangle + "Recombine Surface{:};", block})
    for (const int order : {2, 3})
      EXPECT_TRUE(read(mesh_file(text(geometry, "Mesh.ElementOrder = ", order, ";"))).curved_cells.empty());
}

TEST_F(GmshImport, AnElementThatItsCurvatureInvertsIsRefused) {
  // The Jacobian vanishes at a corner when the node of an edge is a quarter of the way along.
  const auto triangle = [](double x) {
    return listed({{0, 0, 0}, {1, 0, 0}, {0, 1, 0}, {x, 0, 0}, {0.5, 0.5, 0}, {0, 0.5, 0}},
                  {{9, 1, 2, 3, 4, 5, 6}});
  };
  EXPECT_FALSE(read(triangle(0.26)).curved_cells.empty());
  EXPECT_TRUE(refuses(triangle(0.24), "element 1 is inverted by its curvature"));
  EXPECT_EQ(read_gmsh(save("mesh.msh", triangle(0.24)), "a test asks").cells.size(), 3U);
}

TEST_F(GmshImport, HighOrderPrismsAreReadOrRefused) {
  const std::string prisms = rectangle + "Extrude {0, 0, 3} { Surface{1, 2}; Layers{1}; Recombine; }";
  EXPECT_NEAR(measure(read(mesh_file(prisms + "Mesh.ElementOrder = 2;"))), 6, 1e-12);
  // What Gmsh makes of order 3 depends on its version, but its own exceptions must not get out.
  EXPECT_TRUE(refuses(listed(square, {{90, 1, 2, 3, 4}}), "Export"));
}

TEST_F(GmshImport, NodeNumbersMayBeSparseUpTo31Bits) {
  const auto file = [](const char *n) {
    return text("$MeshFormat\n4.1 0 8\n$EndMeshFormat\n$Nodes\n1 3 1 ", n, "\n2 1 0 3\n1\n2\n", n,
                "\n0 0 0\n1 0 0\n0 1 0\n$EndNodes\n$Elements\n1 1 1 1\n2 1 2 1\n1 1 2 ", n,
                "\n$EndElements\n");
  };
  EXPECT_NEAR(measure(read(file("2147483647"))), 0.5, 1e-15);
  EXPECT_TRUE(refuses(file("900000000000"), "node number outside"));
}

TEST_F(GmshImport, PartitionsDoNotRenameBoundaries) {
  EXPECT_NEAR(boundary_measure(read(mesh_file(rectangle + groups + formats[0], 3)), "the floor"), 2, 1e-12);
  EXPECT_TRUE(refuses(mesh_file(rectangle + groups + formats[2], 3), "partitioned"));
}

TEST_F(GmshImport, GroupsThatShareAnEntityStayApart) {
  std::string file = listed(square, {{3, 1, 2, 3, 4}, {1, 1, 2}, {1, 2, 3}, {1, 3, 4}});
  file = edited(edited(edited(file, "2 1 2 0", "2 1 2 5"), "3 1 2 0", "3 1 2 6"), "4 1 2 0", "4 1 2 6");
  const CoarseMesh mesh = read(file);
  EXPECT_EQ(boundary_measure(mesh, "5"), 1);
  EXPECT_EQ(boundary_measure(mesh, "6"), 2);
}

TEST_F(GmshImport, WindowsTextIsRead) {
  for (const int format : {0, 2}) {
    const std::string file = mesh_file(rectangle + groups + formats[format]);
    const CoarseMesh mesh = read("\xEF\xBB\xBF" + std::regex_replace(file, std::regex("\n"), "\r\n"));
    EXPECT_NEAR(boundary_measure(mesh, "the floor"), 2, 1e-12);
  }
}

TEST_F(GmshImport, NothingIsRunAsAScript) {
  const std::filesystem::path trace = folder / "trace";
  const std::string script = text("Printf(\"ran\") > \"", trace.string(), "\";\n");
  const std::string file = listed(square, {{3, 1, 2, 3, 4}});
  save("mesh.msh.opt", script);
  EXPECT_EQ(read(file + script).cells.size(), 1U);
  EXPECT_EQ(read_gmsh(save("mesh.geo", file + script)).cells.size(), 1U);
  EXPECT_TRUE(refuses(script, "not a Gmsh"));
  EXPECT_TRUE(refuses(script + file, "not a Gmsh"));
  EXPECT_FALSE(std::filesystem::exists(trace));

  // Gmsh, left to itself, does run it.
  const GmshSession session;
  gmsh::merge(save("mesh.msh", file).string());
  EXPECT_TRUE(std::filesystem::exists(trace));
}

TEST_F(GmshImport, TruncatedFilesAreRefused) {
  for (const std::string &format : formats) {
    const std::string file = mesh_file(text(rectangle, groups, format));
    for (std::size_t size = file.size() - 2; size > 97; size -= 97)
      EXPECT_TRUE(refuses(file.substr(0, size), "again")) << format << size;
  }
}

TEST_F(GmshImport, WrongFilesAreRefusedWithTheCause) {
  const std::string file = listed(square, {{3, 1, 2, 3, 4}});
  EXPECT_TRUE(is_refused([&] { read_gmsh(folder / "none.msh"); }, "none.msh: there is no such file"));
  EXPECT_TRUE(is_refused([&] { read_gmsh(folder); }, "not a regular file"));
  EXPECT_TRUE(refuses("", "is empty"));
  EXPECT_TRUE(refuses("\xFF\xFE$", "UTF-16"));
  EXPECT_TRUE(refuses(std::regex_replace(file, std::regex("\n"), "\r"), "carriage return"));
  EXPECT_TRUE(refuses(edited(file, "2.2", "4.0"), "neither Gmsh 2.2 nor 4.1"));
  EXPECT_TRUE(refuses(edited(file, "$Nodes\n4", "$Nodes\n4000000000"), "less than it announces"));
  EXPECT_TRUE(refuses(edited(file, "$Nodes\n4", "$Nodes\n3"), "does not end where"));
  EXPECT_TRUE(refuses(edited(file, "3 1 1 0", "3 1,0 1 0"), "malformed number"));
  EXPECT_TRUE(refuses(edited(file, "3 1 1 0", "3 nan 1 0"), "not finite"));
  EXPECT_TRUE(refuses(edited(file, "3 1 1 0", "2 1 1 0"), "node 2 twice"));
  EXPECT_TRUE(refuses(listed(square, {{3, 1, 2, 3, 9}}), "node 9, which is missing"));
  EXPECT_TRUE(refuses(listed(square, {{999, 1, 2, 3}}), "unknown type 999"));
  EXPECT_TRUE(refuses(listed(square, {{1, 1, 2}}), "no 2D or 3D elements"));
}

TEST_F(GmshImport, BadElementsAreRefusedWithTheCause) {
  const auto with = [&](const std::vector<Point> &more) {
    std::vector<Point> nodes = square;
    nodes.insert(nodes.end(), more.begin(), more.end());
    return nodes;
  };
  EXPECT_TRUE(refuses(listed(square, {{3, 1, 2, 4, 3}}), "changes sign"));
  EXPECT_TRUE(refuses(listed(with({{0.2, 0.2, 0}}), {{3, 1, 2, 5, 4}}), "changes sign"));
  EXPECT_TRUE(refuses(listed(with({{2, 0, 0}}), {{2, 1, 2, 5}}), "degenerate"));
  EXPECT_TRUE(refuses(listed(square, {{2, 1, 2, 3}, {2, 1, 2, 4}}), "folded"));
  EXPECT_TRUE(refuses(listed(with({{0, 0, 1}}), {{7, 1, 2, 3, 4, 5}}), "element 1 is a pyramid"));
  EXPECT_TRUE(
      refuses(listed(with({{0, 0, 1}}), {{2, 1, 2, 3}, {2, 1, 3, 4}, {2, 1, 3, 5}}), "more than two"));
  EXPECT_TRUE(refuses(listed(with({{0, 0, 1}, {1, 0, 1}, {1, 1, 1}, {0, 1, 1}, {0, 0, -1}}),
                             {{5, 1, 2, 3, 4, 5, 6, 7, 8}, {4, 1, 2, 3, 9}, {4, 1, 3, 4, 9}}),
                      "meets triangles"));
  // Five triangles in a ring make a Moebius strip.
  EXPECT_TRUE(refuses(
      listed(with({{0.3, 0.4, 1}}), {{2, 1, 2, 3}, {2, 2, 3, 4}, {2, 3, 4, 5}, {2, 4, 5, 1}, {2, 5, 1, 2}}),
      "only one side"));

  // The Jacobian (1 - 10 z)(1 - 5 z) is positive at z = 0, 1/2 and 1.
  EXPECT_TRUE(
      refuses(listed(with({{0, 0, 1}, {-9, 0, 1}, {-9, -4, 1}, {0, -4, 1}}), {{5, 1, 2, 3, 4, 5, 6, 7, 8}}),
              "changes sign between the corners"));
  // The Jacobian (1 - 2 z)^2 + z^2 stays positive, though its middle Bernstein coefficient is -1.
  const CoarseMesh twisted =
      read(listed(with({{0, 0, 1}, {-1, 1, 1}, {-2, 0, 1}, {-1, -1, 1}}), {{5, 1, 2, 3, 4, 5, 6, 7, 8}}));
  EXPECT_NEAR(measure(twisted), 2. / 3, 1e-14);
}

TEST_F(GmshImport, PartsThatOnlyTouchGiveANote) {
  const std::vector<Point> nodes{{0, 0, 0}, {1, 0, 0}, {0, 1, 0}, {1, 0, 0}, {1, 1, 0}, {0, 1, 0}};
  EXPECT_TRUE(has_note(read(listed(nodes, {{2, 1, 2, 3}, {2, 4, 5, 6}})), "not joined"));
}

} // namespace
} // namespace phasefield
