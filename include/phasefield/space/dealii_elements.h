#pragma once

#include <phasefield/space/domain_mapping.h>
#include <phasefield/space/finite_elements.h>

#include <deal.II/dofs/dof_handler.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/lac/affine_constraints.h>

namespace phasefield {

/// The usual objects of a deal.II program, for one scalar field: `FE_Q` on Gauss-Lobatto points, its
/// `DoFHandler` and `Mapping`, and the `AffineConstraints` of hanging nodes and periodic sides.
template <int dim, int spacedim>
class DealiiElements final : public FiniteElements {
public:
  using CellIterator = typename dealii::DoFHandler<dim, spacedim>::cell_iterator;

  DealiiElements(const DistributedForest<dim, spacedim> &, int degree);

  std::size_t n_dofs() const override { return dof_handler.n_dofs(); }
  std::size_t n_owned_dofs() const override { return dof_handler.n_locally_owned_dofs(); }
  std::vector<int> dofs_of(const std::vector<Cell> &) const override;
  std::vector<Constraint> constraints() const override;
  std::unique_ptr<MappingValues> mapping_at(const std::vector<double> &line_points) const override;

  CellIterator iterator(const Cell &) const;
  /// Of an active cell that is not artificial.
  std::vector<dealii::types::global_dof_index> lexicographic_dofs(const CellIterator &) const;

  const DistributedForest<dim, spacedim> &forest;
  const DomainMapping<dim, spacedim> mapping;
  dealii::DoFHandler<dim, spacedim> dof_handler;
  dealii::IndexSet relevant_dofs;
  /// Closed.
  dealii::AffineConstraints<double> affine_constraints;

private:
  /// The element's number of each node, in lexicographic order.
  std::vector<unsigned> element_numbers;
};

} // namespace phasefield
