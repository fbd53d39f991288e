#pragma once

#include <phasefield/mesh/forest.h>

#include <deal.II/distributed/shared_tria.h>
#include <deal.II/distributed/tria.h>

namespace phasefield {

/// deal.II's triangulation on p4est.
///
/// It holds the topology, scaled into a unit box because deal.II's tolerances are absolute. A `Mapping`
/// supplies the true geometry. Periodic neighbours are known to p4est, which makes them ghost cells and keeps
/// them balanced, while the triangulation sees a boundary there.
///
/// p4est has no 1D. There, every rank holds the whole triangulation, and line_forest.cc balances the cells
/// and shares them out.
template <int dim, int spacedim>
class DistributedForest final : public Forest {
public:
  using Triangulation = std::conditional_t<dim == 1, dealii::parallel::shared::Triangulation<dim, spacedim>,
                                           dealii::parallel::distributed::Triangulation<dim, spacedim>>;
  using CellIterator = typename dealii::Triangulation<dim, spacedim>::cell_iterator;

  DistributedForest(CoarseMesh, const std::array<bool, 3> &periodic);

  std::vector<Cell> cells() const override;
  void adapt(const std::vector<unsigned> &target_levels) override;

  const Triangulation &triangulation() const { return tria; }
  /// Of a cell that this rank has, or of an ancestor.
  CellIterator iterator(const Cell &) const;
  static Cell cell(const CellIterator &);

private:
  void create_coarse_cells(const CoarseMesh &);

  Triangulation tria;
};

template <>
DistributedForest<1, 1>::DistributedForest(CoarseMesh, const std::array<bool, 3> &periodic);
template <>
std::vector<Cell> DistributedForest<1, 1>::cells() const;
template <>
void DistributedForest<1, 1>::adapt(const std::vector<unsigned> &target_levels);

/// Calls `visit` with the forest as what it is.
template <typename Visit>
auto visit_forest(const Forest &forest, const Visit &visit) {
  if (forest.domain().dimension == 1)
    return visit(static_cast<const DistributedForest<1, 1> &>(forest));
  if (forest.domain().dimension == 3)
    return visit(static_cast<const DistributedForest<3, 3> &>(forest));
  if (forest.domain().is_surface)
    return visit(static_cast<const DistributedForest<2, 3> &>(forest));
  return visit(static_cast<const DistributedForest<2, 2> &>(forest));
}

} // namespace phasefield
