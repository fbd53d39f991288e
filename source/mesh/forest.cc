#include <phasefield/mesh/forest.h>

#include <phasefield/base/errors.h>
#include <phasefield/base/text.h>
#include <phasefield/mesh/periodicity.h>

#include <deal.II/distributed/p4est_wrappers.h>
#include <deal.II/distributed/tria.h>
#include <deal.II/grid/grid_tools.h>

#include <p4est_lnodes.h>
#include <p8est_lnodes.h>

#include <cmath>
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
    if (std::abs(dot(first, next)) > tolerance * std::sqrt(dot(first, first) * dot(next, next)))
      return false;
  }
  return true;
}

template <typename Nodes>
NodeNumbering copy_numbering(const Nodes &nodes) {
  NodeNumbering numbering;
  numbering.n_owned = nodes.owned_count;
  numbering.ghosts.assign(nodes.nonlocal_nodes,
                          nodes.nonlocal_nodes + nodes.num_local_nodes - nodes.owned_count);
  numbering.cell_nodes.assign(nodes.element_nodes,
                              nodes.element_nodes + std::size_t{1} * nodes.num_local_elements * nodes.vnodes);
  numbering.hanging_codes.assign(nodes.face_code, nodes.face_code + nodes.num_local_elements);
  return numbering;
}

/// deal.II keeps the topology, in a unit box because its tolerances are absolute. `Domain` keeps the
/// geometry.
template <int dim, int spacedim>
class DistributedForest final : public Forest {
public:
  DistributedForest(const CoarseMesh &mesh, const std::array<bool, 3> &periodic)
      : triangulation(MPI_COMM_WORLD) {
    geometry.dimension = dim;
    geometry.is_surface = mesh.is_surface;
    geometry.periodic = periodic;
    geometry.chart = mesh.chart;
    create_coarse_cells(mesh);
    join_periodic_sides(mesh);
    describe_trees(mesh);
  }

  std::vector<Cell> cells() const override {
    std::vector<Cell> result;
    const auto *forest = triangulation.get_p4est();
    using Types = dealii::internal::p4est::types<dim>;
    for (int t = forest->first_local_tree; t <= forest->last_local_tree; ++t) {
      const auto &quadrants =
          static_cast<typename Types::tree *>(sc_array_index(forest->trees, t))->quadrants;
      for (std::size_t i = 0; i < quadrants.elem_count; ++i) {
        const auto &q = reinterpret_cast<const typename Types::quadrant *>(quadrants.array)[i];
        const int shift = (dim == 2 ? P4EST_MAXLEVEL : P8EST_MAXLEVEL) - q.level;
        Cell &cell = result.emplace_back();
        cell.tree = t;
        cell.level = static_cast<unsigned char>(q.level);
        cell.index[0] = q.x >> shift;
        cell.index[1] = q.y >> shift;
        if constexpr (dim == 3)
          cell.index[2] = q.z >> shift;
      }
    }
    return result;
  }

  NodeNumbering number_nodes(int degree) const override {
    // p4est only reads the forest here, though its signatures do not say so.
    auto *forest =
        const_cast<typename dealii::internal::p4est::types<dim>::forest *>(triangulation.get_p4est());
    if constexpr (dim == 2) {
      const std::unique_ptr<p4est_ghost_t, void (*)(p4est_ghost_t *)> ghosts(
          p4est_ghost_new(forest, P4EST_CONNECT_FULL), p4est_ghost_destroy);
      const std::unique_ptr<p4est_lnodes_t, void (*)(p4est_lnodes_t *)> nodes(
          p4est_lnodes_new(forest, ghosts.get(), degree), p4est_lnodes_destroy);
      return copy_numbering(*nodes);
    } else {
      const std::unique_ptr<p8est_ghost_t, void (*)(p8est_ghost_t *)> ghosts(
          p8est_ghost_new(forest, P8EST_CONNECT_FULL), p8est_ghost_destroy);
      const std::unique_ptr<p8est_lnodes_t, void (*)(p8est_lnodes_t *)> nodes(
          p8est_lnodes_new(forest, ghosts.get(), degree), p8est_lnodes_destroy);
      return copy_numbering(*nodes);
    }
  }

  void adapt(const std::vector<unsigned> &target_levels) override {
    const std::vector<Cell> local = cells();
    for (std::size_t i = 0; i < local.size(); ++i) {
      if (target_levels[i] == local[i].level)
        continue;
      auto cell = root(local[i].tree);
      const std::uint64_t path = child_path(local[i]);
      for (unsigned level = local[i].level; level-- > 0;)
        cell = cell->child(path >> 3 * level & 7);
      if (target_levels[i] > local[i].level)
        cell->set_refine_flag();
      else
        cell->set_coarsen_flag();
    }
    triangulation.execute_coarsening_and_refinement();
  }

private:
  using Triangulation = dealii::parallel::distributed::Triangulation<dim, spacedim>;

  typename Triangulation::cell_iterator root(unsigned tree) const {
    return {&triangulation, 0,
            static_cast<int>(triangulation.get_p4est_tree_to_coarse_cell_permutation()[tree])};
  }

  void create_coarse_cells(const CoarseMesh &mesh) {
    const Box box = vertex_bounds(mesh.vertices);
    const Point size = difference(box.upper, box.lower);
    std::vector<dealii::Point<spacedim>> vertices(mesh.vertices.size());
    for (std::size_t v = 0; v < vertices.size(); ++v)
      for (int d = 0; d < spacedim; ++d)
        vertices[v][d] = size[d] > 0 ? (mesh.vertices[v][d] - box.lower[d]) / size[d] : 0;
    std::vector<dealii::CellData<dim>> cell_data(mesh.cells.size());
    for (std::size_t c = 0; c < cell_data.size(); ++c)
      cell_data[c].vertices.assign(mesh.cells[c].begin(), mesh.cells[c].end());
    try {
      dealii::GridTools::consistently_order_cells(cell_data);
      triangulation.create_triangulation(vertices, cell_data, {});
    } catch (const dealii::ExceptionBase &error) {
      throw InputError(
          text("deal.II cannot use this mesh (", error.get_exc_name(), "); mesh the domain again"));
    }
  }

  void join_periodic_sides(const CoarseMesh &mesh) {
    if constexpr (dim == spacedim) {
      const Box box = vertex_bounds(mesh.vertices);
      std::array<unsigned, 6> n_faces{};
      for (const auto &cell : triangulation.cell_iterators_on_level(0))
        for (const auto &face : cell->face_iterators())
          for (int side = 0; side < 2 * dim; ++side) {
            bool on_side = face->at_boundary() && geometry.periodic[side / 2];
            for (const unsigned v : face->vertex_indices())
              on_side = on_side && is_on_side(mesh.vertices[face->vertex_index(v)], box, side);
            if (on_side) {
              face->set_boundary_id(1 + side);
              ++n_faces[side];
            }
          }
      std::vector<dealii::GridTools::PeriodicFacePair<typename Triangulation::cell_iterator>> pairs;
      for (int d = 0; d < dim; ++d) {
        if (!geometry.periodic[d])
          continue;
        const std::string mismatch =
            text("the mesh has no two flat sides across ", "xyz"[d], " whose faces match");
        if (n_faces[2 * d] == 0 || n_faces[2 * d] != n_faces[2 * d + 1])
          throw InputError(mismatch);
        try {
          dealii::GridTools::collect_periodic_faces(triangulation, 1 + 2 * d, 2 + 2 * d, d, pairs);
        } catch (const dealii::ExceptionBase &) {
          throw InputError(mismatch);
        }
      }
      if (!pairs.empty())
        triangulation.add_periodicity(pairs);
    }
  }

  void describe_trees(const CoarseMesh &mesh) {
    std::map<std::vector<unsigned>, std::vector<unsigned>> boundaries_of_face;
    for (unsigned b = 0; b < mesh.boundaries.size(); ++b) {
      geometry.boundary_names.push_back(mesh.boundaries[b].names);
      for (std::vector<unsigned> face : mesh.boundaries[b].faces) {
        std::sort(face.begin(), face.end());
        boundaries_of_face[face].push_back(b);
      }
    }
    for (unsigned t = 0; t < mesh.cells.size(); ++t) {
      const auto cell = root(t);
      Tree &tree = geometry.trees.emplace_back();
      tree.coarse_cell = cell->index();
      std::vector<unsigned> vertices;
      for (const unsigned v : cell->vertex_indices()) {
        vertices.push_back(cell->vertex_index(v));
        tree.vertices[v] = mesh.vertices[vertices.back()];
      }
      tree.is_rectangular = !mesh.chart && is_rectangular(tree, dim);
      for (int face = 0; face < 2 * dim; ++face)
        if (cell->at_boundary(face)) {
          tree.is_wall[face] = cell->face(face)->boundary_id() == 0;
          tree.boundaries[face] = boundaries_of_face[face_vertices(vertices, face)];
        }
    }
    std::vector<Point> placed = mesh.vertices;
    if (mesh.chart)
      std::transform(placed.begin(), placed.end(), placed.begin(), mesh.chart);
    geometry.bounds = vertex_bounds(placed);
  }

  Triangulation triangulation;
};

} // namespace

std::unique_ptr<Forest> Forest::create(CoarseMesh mesh, const std::array<bool, 3> &periodic) {
  for (int d = 0; d < 3; ++d)
    if (periodic[d]) {
      if (mesh.is_surface)
        throw InputError("a surface cannot be periodic; remove Periodic");
      if (d >= mesh.dimension)
        throw InputError("a 2D mesh has no direction z; remove it from Periodic");
      match_periodic_sides(mesh, d);
    }
  if (mesh.dimension == 3)
    return std::make_unique<DistributedForest<3, 3>>(mesh, periodic);
  if (mesh.is_surface)
    return std::make_unique<DistributedForest<2, 3>>(mesh, periodic);
  return std::make_unique<DistributedForest<2, 2>>(mesh, periodic);
}

} // namespace phasefield
