#include "gmsh_fixture.h"

#include <phasefield/mesh/gmsh_face_tree.h>

#include <functional>
#include <map>

namespace phasefield {
namespace {

using Map = std::function<Point(const Point &)>;

enum class Kind { triangles = 2, quadrilaterals = 3, tetrahedra = 4, hexahedra = 5, prisms = 6 };

const std::vector<Kind> kinds{Kind::triangles, Kind::quadrilaterals, Kind::tetrahedra, Kind::hexahedra,
                              Kind::prisms};

bool is_solid(Kind kind) {
  return kind >= Kind::tetrahedra;
}

/// The elements of a box, whose corners are numbered with x running fastest.
std::vector<std::vector<int>> elements_of(Kind kind) {
  if (kind == Kind::triangles)
    return {{0, 1, 3}, {0, 3, 2}};
  if (kind == Kind::quadrilaterals)
    return {{0, 1, 3, 2}};
  if (kind == Kind::tetrahedra)
    return {{0, 1, 3, 7}, {0, 1, 5, 7}, {0, 2, 3, 7}, {0, 2, 6, 7}, {0, 4, 5, 7}, {0, 4, 6, 7}};
  if (kind == Kind::prisms)
    return {{0, 1, 3, 4, 5, 7}, {0, 3, 2, 4, 7, 6}};
  return {{0, 1, 3, 2, 4, 5, 7, 6}};
}

/// A mesh of blocks, which share the nodes that they have in common until `detach` is called.
struct Blocks {
  explicit Blocks(Kind kind) : kind(kind) {}

  Blocks &add(const Point &from, const Point &to, std::array<int, 3> counts = {1, 1, 1}) {
    for (int n = 0; n < counts[0] * counts[1] * (is_solid(kind) ? counts[2] : 1); ++n)
      for (const std::vector<int> &corners : elements_of(kind)) {
        const std::array<int, 3> index{n % counts[0], n / counts[0] % counts[1], n / counts[0] / counts[1]};
        elements.push_back({static_cast<int>(kind)});
        for (const int corner : corners) {
          Point position{};
          for (int d = 0; d < (is_solid(kind) ? 3 : 2); ++d)
            position[d] = between(from[d], to[d], 1. * (index[d] + (corner >> d & 1)) / counts[d]);
          const auto [entry, is_new] = numbers.try_emplace(position, nodes.size() + 1);
          if (is_new)
            nodes.push_back(position);
          elements.back().push_back(entry->second);
        }
      }
    return *this;
  }

  Blocks &detach() {
    numbers.clear();
    return *this;
  }

  Blocks &move(const Map &map) {
    std::transform(nodes.begin(), nodes.end(), nodes.begin(), map);
    return *this;
  }

  /// Into a general position. A 2D mesh stays in its plane.
  Blocks &turn(double scale = 1) {
    return move([&](Point p) {
      for (int d = 0; d < (is_solid(kind) ? 2 : 1); ++d) {
        const double a = p[d] + 0.37, b = p[d + 1] + 0.11;
        p[d] = std::cos(0.7) * a - std::sin(0.7) * b;
        p[d + 1] = std::sin(0.7) * a + std::cos(0.7) * b;
      }
      return Point{scale * p[0], scale * p[1], scale * p[2]};
    });
  }

  Kind kind;
  std::vector<Point> nodes;
  std::vector<std::vector<int>> elements;
  std::map<Point, int> numbers;
};

Blocks unit_block(Kind kind, std::array<int, 3> counts = {1, 1, 1}) {
  return Blocks(kind).add({0, 0, 0}, {1, 1, 1}, counts);
}

Blocks refined_beside(Kind kind, std::array<int, 3> counts) {
  return unit_block(kind).add({1, 0, 0}, {2, 1, 1}, counts);
}

class GmshHanging : public GmshTest {
protected:
  testing::AssertionResult hangs(const Blocks &blocks, int n_digits = 17) const {
    return refuses(listed(blocks.nodes, blocks.elements, n_digits), "hanging");
  }

  testing::AssertionResult is_sound(const Blocks &blocks, int n_digits = 17) const {
    try {
      const CoarseMesh mesh = read(listed(blocks.nodes, blocks.elements, n_digits));
      return testing::AssertionResult(!has_note(mesh, "hanging")) << joined(mesh.notes);
    } catch (const InputError &error) {
      return testing::AssertionFailure() << error.what();
    }
  }
};

TEST_F(GmshHanging, TheMessageGivesThePositionAndTheCure) {
  const Blocks plane = refined_beside(Kind::quadrilaterals, {1, 2, 1});
  EXPECT_TRUE(refuses(listed(plane.nodes, plane.elements), "hanging node at (1, 0.5): elements"));
  EXPECT_TRUE(refuses(listed(plane.nodes, plane.elements), "Coherence"));
  const Blocks solid = unit_block(Kind::hexahedra).add({1, 0.75, 0.5}, {2, 1.5, 1.5});
  EXPECT_TRUE(refuses(listed(solid.nodes, solid.elements), "hanging node at (1, 0.75, 0.5)"));
}

TEST_F(GmshHanging, AnyRatioIsRefusedAtAnyScaleAndRounding) {
  for (const Kind kind : kinds)
    for (const std::array<int, 3> counts : {std::array{1, 2, 1}, {2, 2, 2}, {1, 3, 3}, {1, 7, 2}}) {
      SCOPED_TRACE(text(static_cast<int>(kind), ": 1 to ", counts[1], " and ", counts[2]));
      EXPECT_TRUE(hangs(refined_beside(kind, counts)));
      for (const double scale : {1e-20, 1., 1e15})
        for (const int n_digits : {6, 17})
          EXPECT_TRUE(hangs(refined_beside(kind, counts).turn(scale), n_digits)) << scale << " " << n_digits;
    }
}

TEST_F(GmshHanging, BlocksThatShareNoNodeAreRefused) {
  const Map to_single = [](const Point &p) {
    return Point{static_cast<float>(p[0]), static_cast<float>(p[1]), static_cast<float>(p[2])};
  };
  for (const Kind kind : kinds)
    for (const double shift : {0., 0.3, 0.9}) {
      SCOPED_TRACE(text(static_cast<int>(kind), " ", shift));
      Blocks blocks = unit_block(kind, {1, 2, 2});
      EXPECT_TRUE(hangs(blocks.detach().add({1, shift, shift}, {2, 1 + shift, 1 + shift}, {1, 3, 3})));
      blocks.turn();
      for (const int n_digits : {6, 8, 12, 17})
        EXPECT_TRUE(hangs(blocks, n_digits)) << n_digits;
      EXPECT_TRUE(hangs(blocks.move(to_single)));
    }
}

TEST_F(GmshHanging, RoundingMayBeHiddenByALaterTurn) {
  const Map round = [](const Point &p) {
    return Point{std::stod(text(p[0])), std::stod(text(p[1])), std::stod(text(p[2]))};
  };
  for (const Kind kind : kinds)
    EXPECT_TRUE(hangs(refined_beside(kind, {1, 3, 3}).turn().move(round).turn())) << static_cast<int>(kind);
}

TEST_F(GmshHanging, FacesMayCrossWithNoNodeOnEither) {
  // Two bars across each other, and two cubes whose common side is cut along different diagonals.
  EXPECT_TRUE(hangs(Blocks(Kind::hexahedra).add({0, 1, 0}, {3, 2, 1}).add({1, 0, 1}, {2, 3, 2})));
  EXPECT_TRUE(hangs(unit_block(Kind::tetrahedra).add({1, 1, 0}, {2, 0, 1})));
}

TEST_F(GmshHanging, WarpedFacesAreRefused) {
  const Map warp = [](const Point &p) {
    return Point{p[0] + 0.6 * p[1] * p[2], p[1] * (1 + 0.4 * p[2]), p[2]};
  };
  for (const int n_digits : {6, 17}) {
    for (const std::array<int, 3> counts : {std::array{1, 2, 1}, {1, 2, 2}, {1, 3, 3}})
      EXPECT_TRUE(hangs(refined_beside(Kind::hexahedra, counts).move(warp).turn(), n_digits));
    for (const Kind kind : {Kind::hexahedra, Kind::tetrahedra}) {
      Blocks blocks = unit_block(Kind::hexahedra);
      blocks.kind = kind;
      EXPECT_TRUE(hangs(blocks.add({1, 0.2, 0.3}, {2, 0.6, 0.8}).move(warp).turn(), n_digits));
    }
    EXPECT_TRUE(is_sound(unit_block(Kind::hexahedra, {3, 3, 3}).move(warp).turn(), n_digits));
  }
}

TEST_F(GmshHanging, SurfacesAreRefused) {
  const Map fold = [](const Point &p) { return Point{p[0], p[1], std::abs(p[0] - 1) + p[1] / 7}; };
  for (const Kind kind : {Kind::triangles, Kind::quadrilaterals}) {
    EXPECT_TRUE(hangs(refined_beside(kind, {1, 3, 1}).move(fold).turn(), 6));
    EXPECT_TRUE(is_sound(refined_beside(kind, {3, 1, 1}).move(fold).turn(), 6));
  }
}

TEST_F(GmshHanging, AHangingNodeOnACurveGivesANote) {
  for (const Kind kind : {Kind::quadrilaterals, Kind::hexahedra})
    for (const double bulge : {0.1, kind == Kind::hexahedra ? 1e-3 : -0.1}) {
      const Blocks blocks = refined_beside(kind, {1, 2, 2}).move([&](const Point &p) {
        return Point{p[0] + bulge * p[1] * (1 - p[1]), p[1], p[2]};
      });
      EXPECT_TRUE(has_note(read(listed(blocks.nodes, blocks.elements)), "hanging node on a curve"));
    }
}

TEST_F(GmshHanging, ACrackKeepsItsNote) {
  for (const Kind kind : kinds) {
    const Blocks blocks = unit_block(kind, {1, 3, 3}).detach().add({1, 0, 0}, {2, 1, 1}, {2, 3, 3}).turn();
    EXPECT_TRUE(is_sound(blocks, 6));
    EXPECT_TRUE(has_note(read(listed(blocks.nodes, blocks.elements, 6)), "Separate nodes coincide"));
  }
}

TEST_F(GmshHanging, CellsMayTouchAtAnEdgeOrACorner) {
  for (const Kind kind : kinds)
    for (const double z : {0., 0.5, 1.}) {
      Blocks blocks = unit_block(kind).add({1, 1, z}, {2, 2, 1 + z}, {2, 2, 2});
      EXPECT_TRUE(is_sound(blocks));
      EXPECT_TRUE(is_sound(blocks.turn(), 6));
    }
}

TEST_F(GmshHanging, ThinGapsAreRead) {
  for (const Kind kind : kinds)
    for (const double gap : {1e-2, 1e-4, 1e-6, 1e-9}) {
      SCOPED_TRACE(text(static_cast<int>(kind), " ", gap));
      Blocks blocks = unit_block(kind).add({1 + gap, 0, 0}, {2, 1, 1}, {1, 2, 3});
      EXPECT_TRUE(is_sound(blocks));
      EXPECT_TRUE(is_sound(blocks.turn(), gap < 1e-5 ? 17 : 6));
    }
}

TEST_F(GmshHanging, ASlitMayCloseToATip) {
  for (const Kind kind : kinds) {
    Blocks blocks = unit_block(kind, {1, 20, 1});
    blocks.move([](const Point &p) { return Point{p[0] * (1 - 1e-5 * p[1]), p[1], p[2]}; });
    EXPECT_TRUE(is_sound(blocks.add({1, 0, 0}, {2, 1, 1}, {1, 27, 1}).turn())) << static_cast<int>(kind);
  }
}

TEST_F(GmshHanging, StretchedCellsAreToldFromHangingOnes) {
  // The shear keeps the two sides of the layer from matching.
  const Map flatten = [](const Point &p) { return Point{p[0] + 0.1 * p[1], 1e-7 * p[1], p[2]}; };
  for (const Kind kind : kinds) {
    SCOPED_TRACE(static_cast<int>(kind));
    EXPECT_TRUE(is_sound(unit_block(kind, {3, 2, 2}).move(flatten).turn()));
    EXPECT_TRUE(hangs(unit_block(kind).add({0, 1, 0}, {1, 2, 1}, {2, 1, 1}).move(flatten).turn()));
    EXPECT_TRUE(hangs(refined_beside(kind, {1, 2, 1}).move(flatten).turn()));
  }
}

TEST_F(GmshHanging, TheOriginMayBeFarAway) {
  const Map shift = [](const Point &p) { return Point{p[0] + 1e6, p[1] - 1e6, p[2]}; };
  for (const Kind kind : kinds) {
    EXPECT_TRUE(hangs(refined_beside(kind, {1, 3, 3}).turn().move(shift)));
    EXPECT_TRUE(is_sound(unit_block(kind).add({1.001, 0, 0}, {2, 1, 1}, {1, 3, 3}).turn().move(shift)));
  }
}

TEST_F(GmshHanging, TheSearchStaysLocalAmongLongSlantedFaces) {
  const Blocks blocks = unit_block(Kind::hexahedra, {1, 500, 1}).turn();
  std::vector<GmshElement> cells;
  for (const std::vector<int> &element : blocks.elements) {
    cells.emplace_back();
    for (std::size_t n = 1; n < element.size(); ++n)
      cells.back().corners.push_back(element[n] - 1);
  }
  const std::vector<GmshFace> faces = unshared_faces(cells, 3, blocks.nodes);
  ASSERT_EQ(faces.size(), 4 * 500 + 2U);
  const FaceTree tree(faces);
  std::size_t n_found = 0;
  for (const GmshFace &face : faces)
    n_found += tree.near(face, 1e-4).size();
  EXPECT_GE(n_found, 2 * faces.size());
  EXPECT_LE(n_found, 10 * faces.size());
}

} // namespace
} // namespace phasefield
