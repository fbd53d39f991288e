#include <phasefield/mesh/distributed_forest.h>

#include <phasefield/base/errors.h>
#include <phasefield/base/text.h>
#include <phasefield/mesh/connectivity.h>
#include <phasefield/mesh/periodicity.h>

#include <deal.II/distributed/p4est_wrappers.h>
#include <deal.II/grid/grid_tools.h>

namespace phasefield {
namespace {

template <int dim>
std::vector<dealii::CellData<dim>> cell_data(const CoarseMesh &mesh) {
  std::vector<dealii::CellData<dim>> cells(mesh.cells.size());
  for (std::size_t c = 0; c < cells.size(); ++c)
    cells[c].vertices.assign(mesh.cells[c].begin(), mesh.cells[c].end());
  return cells;
}

/// Turns the cells so that neighbours agree on the direction of their edges, where that is possible.
/// Checkpoints rely on the result.
template <int dim>
void order_consistently(CoarseMesh &mesh) {
  std::vector<dealii::CellData<dim>> cells = cell_data<dim>(mesh);
  dealii::GridTools::consistently_order_cells(cells);
  for (std::size_t c = 0; c < cells.size(); ++c)
    mesh.cells[c].assign(cells[c].vertices.begin(), cells[c].vertices.end());
}

} // namespace

template <int dim, int spacedim>
DistributedForest<dim, spacedim>::DistributedForest(CoarseMesh mesh, const std::array<bool, 3> &periodic)
    : tria(MPI_COMM_WORLD) {
  mesh_notes = mesh.notes;
  try {
    order_consistently<dim>(mesh);
    const Topology topology(mesh, periodic);
    CoarseMesh separated = mesh;
    if (const std::optional<Point> contact = separate_touching_cells(topology, separated))
      mesh_notes.push_back(text("Some cells touch only at a corner or along an edge, as at ",
                                point_text(*contact, spacedim), ". Nothing passes between them there."));
    create_coarse_cells(separated);

    const auto &order = tria.get_p4est_tree_to_coarse_cell_permutation();
    const std::vector<unsigned> cell_of_tree(order.begin(), order.end());
    set_connectivity(topology, cell_of_tree, *tria.get_p4est()->connectivity);
    // This finds the ghost cells anew.
    tria.repartition();
    geometry = make_domain(mesh, topology, periodic, cell_of_tree);
  } catch (const dealii::ExceptionBase &error) {
    throw InputError(
        text("deal.II cannot use this mesh (", error.get_exc_name(), "); mesh the domain again"));
  }
}

template <int dim, int spacedim>
void DistributedForest<dim, spacedim>::create_coarse_cells(const CoarseMesh &mesh) {
  const Box box = vertex_bounds(mesh.vertices);
  const Point size = difference(box.upper, box.lower);
  std::vector<dealii::Point<spacedim>> vertices(mesh.vertices.size());
  for (std::size_t v = 0; v < vertices.size(); ++v)
    for (int d = 0; d < spacedim; ++d)
      vertices[v][d] = size[d] > 0 ? (mesh.vertices[v][d] - box.lower[d]) / size[d] : 0;
  std::vector<dealii::CellData<dim>> cells = cell_data<dim>(mesh);
  dealii::SubCellData no_faces;
  dealii::GridTools::delete_unused_vertices(vertices, cells, no_faces);
  tria.create_triangulation(vertices, cells, no_faces);
}

template <int dim, int spacedim>
std::vector<Cell> DistributedForest<dim, spacedim>::cells() const {
  using Types = dealii::internal::p4est::types<dim>;
  const auto *forest = tria.get_p4est();
  std::vector<Cell> result;
  for (int t = forest->first_local_tree; t <= forest->last_local_tree; ++t) {
    const auto &quadrants = static_cast<typename Types::tree *>(sc_array_index(forest->trees, t))->quadrants;
    for (std::size_t i = 0; i < quadrants.elem_count; ++i) {
      const auto &q = reinterpret_cast<const typename Types::quadrant *>(quadrants.array)[i];
      const int shift = (dim == 2 ? P4EST_MAXLEVEL : P8EST_MAXLEVEL) - q.level;
      Cell &own = result.emplace_back();
      own.tree = t;
      own.level = static_cast<unsigned char>(q.level);
      own.index[0] = q.x >> shift;
      own.index[1] = q.y >> shift;
      if constexpr (dim == 3)
        own.index[2] = q.z >> shift;
    }
  }
  return result;
}

template <int dim, int spacedim>
auto DistributedForest<dim, spacedim>::iterator(const Cell &cell) const -> CellIterator {
  CellIterator result(&tria, 0, static_cast<int>(geometry.trees[cell.tree].coarse_cell));
  const std::uint64_t path = child_path(cell);
  for (unsigned level = cell.level; level-- > 0;)
    result = result->child(path >> 3 * level & 7);
  return result;
}

template <int dim, int spacedim>
Cell DistributedForest<dim, spacedim>::cell(const CellIterator &iterator) {
  const dealii::CellId id = iterator->id();
  Cell result{static_cast<std::uint32_t>(id.get_coarse_cell_id()), 0, {}};
  for (const std::uint8_t child : id.get_child_indices()) {
    ++result.level;
    for (int d = 0; d < dim; ++d)
      result.index[d] = 2 * result.index[d] + (child >> d & 1);
  }
  return result;
}

template <int dim, int spacedim>
void DistributedForest<dim, spacedim>::adapt(const std::vector<unsigned> &target_levels) {
  const std::vector<Cell> own = cells();
  for (std::size_t i = 0; i < own.size(); ++i)
    if (target_levels[i] > own[i].level)
      iterator(own[i])->set_refine_flag();
    else if (target_levels[i] < own[i].level)
      iterator(own[i])->set_coarsen_flag();
  tria.execute_coarsening_and_refinement();
}

template class DistributedForest<1, 1>;
template class DistributedForest<2, 2>;
template class DistributedForest<2, 3>;
template class DistributedForest<3, 3>;

std::unique_ptr<Forest> Forest::create(CoarseMesh mesh, const std::array<bool, 3> &periodic) {
  for (int d = 0; d < 3; ++d)
    if (periodic[d]) {
      if (mesh.is_surface)
        throw InputError("a surface cannot be periodic; remove Periodic");
      if (d >= mesh.dimension)
        throw InputError(
            text("a ", mesh.dimension, "D mesh has no direction ", "xyz"[d], "; remove it from Periodic"));
      match_periodic_sides(mesh, d);
    }
  if (mesh.dimension == 1)
    return std::make_unique<DistributedForest<1, 1>>(std::move(mesh), periodic);
  if (mesh.dimension == 3)
    return std::make_unique<DistributedForest<3, 3>>(std::move(mesh), periodic);
  if (mesh.is_surface)
    return std::make_unique<DistributedForest<2, 3>>(std::move(mesh), periodic);
  return std::make_unique<DistributedForest<2, 2>>(std::move(mesh), periodic);
}

} // namespace phasefield
