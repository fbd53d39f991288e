// The members of `DistributedForest` that do p4est's work in 1D. The coarse cells run from left to right.

#include <phasefield/mesh/distributed_forest.h>

#include <phasefield/base/parallel.h>
#include <phasefield/mesh/topology.h>

#include <numeric>

namespace phasefield {
namespace {

using Line = dealii::Triangulation<1>;
using Cells = std::vector<Line::cell_iterator>;

void add_active_cells(const Line::cell_iterator &cell, Cells &cells) {
  if (cell->is_active())
    cells.push_back(cell);
  for (unsigned child = 0; child < cell->n_children(); ++child)
    add_active_cells(cell->child(child), cells);
}

/// Of all ranks.
Cells from_left_to_right(const Line &line) {
  Cells cells;
  for (const Line::cell_iterator &root : line.cell_iterators_on_level(0))
    add_active_cells(root, cells);
  return cells;
}

bool are_siblings(const Line::cell_iterator &a, const Line::cell_iterator &b) {
  return a->level() > 0 && b->level() > 0 && a->parent() == b->parent();
}

/// In equal ranges. As with p4est, siblings stay together, so that one rank sees whether they will coarsen.
void share_out(const Line &line) {
  const Cells cells = from_left_to_right(line);
  for (std::size_t c = 0; c < cells.size(); ++c)
    cells[c]->set_subdomain_id(c > 0 && are_siblings(cells[c - 1], cells[c])
                                   ? cells[c - 1]->subdomain_id()
                                   : c * parallel::n_ranks() / cells.size());
}

/// Raises the new levels until neighbours differ by one at most, and no cell coarsens without its sibling.
void balance(const Cells &cells, bool is_periodic, std::vector<int> &levels) {
  const std::size_t n = cells.size();
  const auto raise = [&](std::size_t c, int least) {
    return std::exchange(levels[c], std::max(levels[c], least)) < least;
  };
  const auto can_merge = [&](std::size_t c, std::size_t other) {
    return other < n && are_siblings(cells[c], cells[other]) && levels[other] < cells[other]->level();
  };
  for (bool has_changed = true; has_changed;) {
    has_changed = false;
    for (std::size_t c = 0; c < n; ++c) {
      int least = (c > 0 && can_merge(c, c - 1)) || can_merge(c, c + 1) ? 0 : cells[c]->level();
      if (c > 0 || is_periodic)
        least = std::max(least, levels[(c + n - 1) % n] - 1);
      if (c + 1 < n || is_periodic)
        least = std::max(least, levels[(c + 1) % n] - 1);
      has_changed = raise(c, least) || has_changed;
    }
  }
}

} // namespace

template <>
DistributedForest<1, 1>::DistributedForest(CoarseMesh mesh, const std::array<bool, 3> &periodic)
    : tria(MPI_COMM_WORLD, Line::none, /*allow_artificial_cells=*/false,
           Triangulation::partition_custom_signal) {
  tria.signals.create.connect([this] { share_out(tria); });
  tria.signals.post_refinement.connect([this] { share_out(tria); });
  create_coarse_cells(mesh);
  std::vector<unsigned> cell_of_tree(mesh.cells.size());
  std::iota(cell_of_tree.begin(), cell_of_tree.end(), 0);
  geometry = make_domain(mesh, Topology(mesh, periodic), periodic, cell_of_tree);
  mesh_notes = std::move(mesh.notes);
}

template <>
std::vector<Cell> DistributedForest<1, 1>::cells() const {
  std::vector<Cell> own;
  for (const CellIterator &each : from_left_to_right(tria))
    if (each->is_locally_owned())
      own.push_back(cell(each));
  return own;
}

template <>
void DistributedForest<1, 1>::adapt(const std::vector<unsigned> &target_levels) {
  const Cells all = from_left_to_right(tria);
  const std::vector<unsigned> targets =
      parallel::all_to_all(std::vector<std::vector<unsigned>>(parallel::n_ranks(), target_levels));
  std::vector<int> levels(all.size());
  for (std::size_t c = 0; c < all.size(); ++c)
    levels[c] = std::clamp(static_cast<int>(targets[c]), all[c]->level() - 1, all[c]->level() + 1);
  balance(all, geometry.periodic[0], levels);
  for (std::size_t c = 0; c < all.size(); ++c)
    if (levels[c] > all[c]->level())
      all[c]->set_refine_flag();
    else if (levels[c] < all[c]->level())
      all[c]->set_coarsen_flag();
  tria.execute_coarsening_and_refinement();
}

} // namespace phasefield
