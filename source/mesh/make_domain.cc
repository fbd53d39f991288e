#include <phasefield/mesh/domain.h>

#include <phasefield/mesh/periodicity.h>
#include <phasefield/mesh/topology.h>

#include <map>

namespace phasefield {
namespace {

bool is_rectangular(const Tree &tree, int dimension) {
  const auto edge = [&](int v, int d) { return difference(tree.vertices[v | 1 << d], tree.vertices[v]); };
  // Mesh generators leave round-off of about this size in their vertices.
  constexpr double tolerance = 1e-10;
  for (int d = 0; d < dimension; ++d) {
    const Point first = edge(0, d);
    for (int v = 0; v < 1 << dimension; ++v) {
      const Point skew = difference(edge(v & ~(1 << d), d), first);
      if (dot(skew, skew) > tolerance * tolerance * dot(first, first))
        return false;
    }
    const Point next = edge(0, (d + 1) % dimension);
    if (dimension > 1 &&
        std::abs(dot(first, next)) > tolerance * std::sqrt(dot(first, first) * dot(next, next)))
      return false;
  }
  return true;
}

std::vector<Tree> describe_trees(const CoarseMesh &mesh, const Topology &topology,
                                 const std::vector<unsigned> &cell_of_tree) {
  std::map<std::vector<unsigned>, std::vector<unsigned>> boundaries_of_face;
  for (unsigned b = 0; b < mesh.boundaries.size(); ++b)
    for (std::vector<unsigned> face : mesh.boundaries[b].faces) {
      std::sort(face.begin(), face.end());
      boundaries_of_face[face].push_back(b);
    }
  std::vector<unsigned> tree_of_cell(cell_of_tree.size());
  for (unsigned t = 0; t < cell_of_tree.size(); ++t)
    tree_of_cell[cell_of_tree[t]] = t;

  std::vector<Tree> trees;
  for (const unsigned cell : cell_of_tree) {
    Tree &tree = trees.emplace_back();
    tree.coarse_cell = cell;
    for (std::size_t v = 0; v < mesh.cells[cell].size(); ++v)
      tree.vertices[v] = mesh.vertices[mesh.cells[cell][v]];
    tree.is_rectangular = !mesh.chart && is_rectangular(tree, mesh.dimension);
    tree.neighbors = topology.neighbors[cell];
    for (int face = 0; face < 2 * mesh.dimension; ++face)
      if (FaceNeighbor &neighbor = tree.neighbors[face]; neighbor.exists())
        neighbor.cell = tree_of_cell[neighbor.cell];
      else
        tree.boundaries[face] = boundaries_of_face[face_vertices(mesh.cells[cell], face)];
  }
  for (const CurvedCell &curved : mesh.curved_cells) {
    Tree &tree = trees[tree_of_cell[curved.cell]];
    tree.displacement = curved.displacement_for(mesh.cells[curved.cell]);
    tree.is_rectangular = false;
  }
  return trees;
}

Box true_bounds(const CoarseMesh &mesh) {
  std::vector<Point> positions = mesh.vertices;
  if (mesh.chart)
    std::transform(positions.begin(), positions.end(), positions.begin(), mesh.chart);
  return vertex_bounds(positions);
}

} // namespace

Domain make_domain(const CoarseMesh &mesh, const Topology &topology, const std::array<bool, 3> &periodic,
                   const std::vector<unsigned> &cell_of_tree) {
  Domain domain;
  domain.dimension = mesh.dimension;
  domain.is_surface = mesh.is_surface;
  domain.symmetry = mesh.symmetry;
  domain.periodic = periodic;
  domain.chart = mesh.chart;
  domain.bounds = true_bounds(mesh);
  domain.trees = describe_trees(mesh, topology, cell_of_tree);
  for (const Boundary &boundary : mesh.boundaries)
    domain.boundary_names.push_back(boundary.names);
  include_bulges(domain);
  check_periodic_curvature(domain);
  return domain;
}

} // namespace phasefield
