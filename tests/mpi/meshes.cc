#include "meshes.h"

#include <phasefield/mesh/gmsh_orientation.h>
#include <phasefield/mesh/gmsh_split.h>
#include <phasefield/mesh/shapes.h>

#include <gtest/gtest.h>

#include <algorithm>
#include <random>

namespace phasefield {
namespace {

CoarseMesh unit_box(const std::vector<unsigned> &cells) {
  return make_box({{0, 0, 0}, {1, cells.size() > 1 ? 1. : 0., cells.size() == 3 ? 1. : 0.}}, cells);
}

/// Moves the vertices by a periodic displacement that keeps the sides of the unit box flat.
CoarseMesh distorted(CoarseMesh mesh) {
  for (Point &vertex : mesh.vertices) {
    const Point p = vertex;
    for (int d = 0; d < mesh.dimension; ++d)
      vertex[d] += 0.2 * p[d] * (1 - p[d]) * std::cos(2 * M_PI * (p[0] + p[1] + 2 * p[2]) + d);
  }
  return mesh;
}

/// Gives the cells the quadratic interpolant of a smooth displacement, which is periodic in y and keeps the
/// sides x = 0 and y = 0, 1 flat. Each cell is then turned, as orienting a mesh may do.
CoarseMesh curved(CoarseMesh mesh) {
  for (unsigned cell = 0; cell < mesh.cells.size(); ++cell) {
    std::vector<unsigned> &vertices = mesh.cells[cell];
    LagrangeMap straight{mesh.dimension, 1, {}};
    for (const unsigned vertex : vertices)
      straight.points.push_back(mesh.vertices[vertex]);
    LagrangeMap displacement{mesh.dimension, 2, {}};
    for (const Point &unit : unit_lattice(mesh.dimension, 2)) {
      const auto [x, y, z] = straight.frame(unit).position;
      displacement.points.push_back(
          {0.04 * x * std::sin(2 * M_PI * y + z), 0.1 * y * (1 - y) * std::cos(3 * x), 0});
    }
    mesh.curved_cells.push_back({cell, vertices, displacement});
    for (unsigned turn = 0; turn < cell % 4; ++turn)
      for (auto face = vertices.begin(); face != vertices.end(); face += 4)
        std::copy_n(std::array{face[1], face[3], face[0], face[2]}.begin(), 4, face);
  }
  return mesh;
}

CoarseMesh revolved(CoarseMesh mesh) {
  mesh.symmetry = Symmetry::cylindrical;
  return mesh;
}

/// Three triangles, of which the middle one touches the axis in a vertex only.
CoarseMesh fan() {
  CoarseMesh mesh;
  mesh.vertices = {{0, 0.5, 0}, {0, 0, 0}, {0.8, 0.1, 0}, {0.7, 1.1, 0}, {0, 1, 0}};
  ElementSplitter splitter(mesh.vertices);
  for (unsigned k = 1; k <= 3; ++k)
    for (const std::vector<unsigned> &cell : splitter.split_cell({0, k, k + 1}, 2))
      mesh.cells.push_back(cell);
  return mesh;
}

/// The six tetrahedra round the diagonal of a cube, each split into four hexahedra.
CoarseMesh tetrahedra() {
  CoarseMesh mesh = unit_box({1, 1, 1});
  const std::vector<unsigned> cube = std::exchange(mesh.cells, {}).front();
  mesh.boundaries.clear();
  ElementSplitter splitter(mesh.vertices);
  std::array<unsigned, 3> steps{1, 2, 4};
  do {
    auto cells = splitter.split_cell({cube[0], cube[steps[0]], cube[steps[0] + steps[1]], cube[7]}, 3);
    orient_element(cells, mesh, 0);
    mesh.cells.insert(mesh.cells.end(), cells.begin(), cells.end());
  } while (std::next_permutation(steps.begin(), steps.end()));
  return mesh;
}

/// A ring whose section of 2 x 2 cells turns by some right angles on its way round. With two, no choice of
/// the edges' directions suits all cells.
CoarseMesh twisted_ring(int quarter_turns) {
  constexpr unsigned n_sections = 8;
  CoarseMesh mesh;
  mesh.dimension = 3;
  for (unsigned k = 0; k < n_sections; ++k)
    for (int j = -1; j <= 1; ++j)
      for (int i = -1; i <= 1; ++i) {
        const double angle = 2 * M_PI * k / n_sections;
        const double twist = angle * quarter_turns / 4;
        const double radius = 1 + 0.2 * (i * std::cos(twist) - j * std::sin(twist));
        mesh.vertices.push_back({radius * std::cos(angle), radius * std::sin(angle),
                                 0.2 * (i * std::sin(twist) + j * std::cos(twist))});
      }
  const auto vertex = [&](int i, int j, unsigned k) {
    for (int turn = 0; k == n_sections && turn < quarter_turns; ++turn)
      i = -std::exchange(j, i);
    return 9 * (k % n_sections) + 3 * (j + 1) + i + 1;
  };
  for (unsigned k = 0; k < n_sections; ++k)
    for (int quarter = 0; quarter < 4; ++quarter) {
      std::vector<std::vector<unsigned>> cell(1);
      for (int v = 0; v < 8; ++v)
        cell[0].push_back(vertex(quarter % 2 - 1 + v % 2, quarter / 2 - 1 + v / 2 % 2, k + v / 4));
      orient_element(cell, mesh, 0);
      mesh.cells.push_back(cell[0]);
    }
  return mesh;
}

CoarseMesh without(CoarseMesh mesh, const std::function<bool(unsigned cell)> &is_removed) {
  const auto all = std::exchange(mesh.cells, {});
  for (unsigned cell = 0; cell < all.size(); ++cell)
    if (!is_removed(cell))
      mesh.cells.push_back(all[cell]);
  mesh.boundaries.clear();
  return mesh;
}

/// Half of the voxels, so that many touch only along an edge or at a corner.
CoarseMesh porous(int dimension) {
  std::mt19937 random(5);
  return without(unit_box(std::vector<unsigned>(dimension, dimension == 3 ? 4 : 7)),
                 [&](unsigned) { return random() % 2 == 0; });
}

/// Two cells touch along an edge, between two whole layers that connect the edge's ends.
CoarseMesh pinched() {
  return without(unit_box({2, 2, 3}), [](unsigned cell) { return cell == 5 || cell == 6; });
}

} // namespace

const std::vector<MeshKind> &mesh_kinds() {
  constexpr std::array<bool, 3> planar{true, true, false};
  constexpr std::array<bool, 3> all{true, true, true};
  static const std::vector<MeshKind> kinds{
      {"square",
       [] {
         return unit_box({2, 2});
       },
       {},
       4},
      {"periodic_square",
       [] {
         return unit_box({1, 1});
       },
       planar, 5},
      {"periodic_quadrilaterals",
       [] {
         return distorted(unit_box({3, 2}));
       },
       planar, 3},
      {"disc",
       [] {
         return make_ball(2, {0.3, 0, 0}, 1);
       }},
      {"sphere",
       [] {
         return make_sphere({0, 0.2, 0}, 1);
       }},
      {"pixels", [] { return porous(2); }, {}, 3},
      {"cube",
       [] {
         return unit_box({2, 2, 2});
       }},
      {"periodic_cube",
       [] {
         return unit_box({1, 1, 1});
       },
       all, 3},
      {"periodic_hexahedra",
       [] {
         return distorted(unit_box({2, 2, 3}));
       },
       all},
      {"periodic_tetrahedra", tetrahedra, all},
      {"ball",
       [] {
         return make_ball(3, {0, 0, 0}, 1);
       },
       {},
       1},
      {"periodic_cylinder",
       [] {
         return make_cylinder({0, 0, 0}, 1, 1);
       },
       {false, false, true}},
      {"quarter_twisted_ring", [] { return twisted_ring(1); }},
      {"half_twisted_ring", [] { return twisted_ring(2); }},
      {"voxels", [] { return porous(3); }},
      {"pinched", pinched},
      {"periodic_pinched", pinched, {false, false, true}},
      {"line", [] { return unit_box({3}); }, {}, 4},
      {"periodic_line", [] { return unit_box({1}); }, {true, false, false}, 5},
      {"curved_quadrilaterals",
       [] {
         return curved(unit_box({2, 3}));
       },
       {false, true, false}},
      {"curved_hexahedra",
       [] {
         return curved(unit_box({2, 2, 1}));
       },
       {false, true, false},
       1},
      {"radius_of_a_rod", [] { return revolved(unit_box({2})); }, {}, 3},
      {"revolved_square",
       [] {
         return revolved(unit_box({1, 2}));
       },
       {false, true, false},
       4},
      {"revolved_curved",
       [] {
         return revolved(curved(unit_box({2, 3})));
       },
       {false, true, false},
       3},
      {"revolved_fan", [] { return revolved(fan()); }, {}, 3}};
  return kinds;
}

void change_at_random(Forest &forest, unsigned seed) {
  std::vector<unsigned> levels;
  for (const Cell &cell : forest.cells()) {
    const auto draw = [&](std::uint64_t path) {
      std::uint64_t bits = (path + 31 * cell.level + 977 * seed + 7919 * cell.tree) * 0x9e3779b97f4a7c15;
      bits = (bits ^ bits >> 31) * 0xbf58476d1ce4e5b9;
      return (bits >> 40) % 3;
    };
    const bool coarsens = cell.level > 1 && draw(child_path(cell) / 8) == 1;
    // The first cell is always refined, so that there are hanging nodes for any seed.
    const bool refines = draw(child_path(cell)) == 0 || (cell.tree == 0 && child_path(cell) == 0);
    levels.push_back(refines ? cell.level + 1 : coarsens ? cell.level - 1 : cell.level);
  }
  forest.adapt(levels);
}

std::unique_ptr<Forest> make_forest(const MeshKind &kind) {
  std::unique_ptr<Forest> forest = Forest::create(kind.make(), kind.periodic);
  for (unsigned seed = 0; seed < kind.n_random_changes; ++seed)
    change_at_random(*forest, seed + 10 * GTEST_FLAG_GET(random_seed));
  return forest;
}

const MeshKind &mesh_kind(const std::string &name) {
  return *std::find_if(mesh_kinds().begin(), mesh_kinds().end(),
                       [&](const MeshKind &kind) { return kind.name == name; });
}

Vector multiply(const SparseMatrix &off_diagonal, const Vector &diagonal, Vector x) {
  x.resize(off_diagonal.columns.size());
  off_diagonal.columns.update_ghosts(x.data());
  Vector result(diagonal.size());
  for (std::size_t row = 0; row < result.size(); ++row) {
    result[row] = diagonal[row] * x[row];
    for (std::size_t k = off_diagonal.starts[row]; k < off_diagonal.starts[row + 1]; ++k)
      result[row] += off_diagonal.values[k] * x[off_diagonal.indices[k]];
  }
  return result;
}

} // namespace phasefield
