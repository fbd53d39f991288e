#include <phasefield/space/dealii_elements.h>

#include <phasefield/space/periodic_constraints.h>

#include <deal.II/base/quadrature_lib.h>
#include <deal.II/dofs/dof_tools.h>
#include <deal.II/fe/fe_nothing.h>
#include <deal.II/fe/fe_values.h>

namespace phasefield {
namespace {

/// Building an element of high degree takes longer than a remesh does.
template <int dim, int spacedim>
const dealii::FE_Q<dim, spacedim> &lobatto_element(int degree) {
  static std::map<int, dealii::FE_Q<dim, spacedim>> elements;
  return elements.try_emplace(degree, dealii::QGaussLobatto<1>(degree + 1)).first->second;
}

template <int dim, int spacedim>
class DealiiMappingValues final : public MappingValues {
public:
  DealiiMappingValues(const DealiiElements<dim, spacedim> &elements, const dealii::Quadrature<1> &line)
      : forest(elements.forest), values(elements.mapping, no_element, dealii::Quadrature<dim>(line),
                                        dealii::update_quadrature_points | dealii::update_jacobians) {}

  void positions(const Cell &cell, std::vector<Point> &result) override {
    values.reinit(forest.iterator(cell));
    // A planar mesh keeps its constant z.
    result.assign(values.n_quadrature_points, forest.domain().bounds.lower);
    for (const unsigned q : values.quadrature_point_indices())
      for (int c = 0; c < spacedim; ++c)
        result[q][c] = values.quadrature_point(q)[c];
  }

  void jacobians(const Cell &cell, std::vector<Jacobian> &result) override {
    values.reinit(forest.iterator(cell));
    result.assign(values.n_quadrature_points, {});
    for (const unsigned q : values.quadrature_point_indices()) {
      for (int c = 0; c < spacedim; ++c)
        for (int d = 0; d < dim; ++d)
          result[q].tangents[d][c] = values.jacobian(q)[c][d];
      result[q].add_unit_normals(dim);
    }
  }

private:
  const DistributedForest<dim, spacedim> &forest;
  dealii::FE_Nothing<dim, spacedim> no_element;
  dealii::FEValues<dim, spacedim> values;
};

template <int dim, int spacedim>
std::unique_ptr<FiniteElements> create_elements(const DistributedForest<dim, spacedim> &forest, int degree) {
  return std::make_unique<DealiiElements<dim, spacedim>>(forest, degree);
}

} // namespace

template <int dim, int spacedim>
DealiiElements<dim, spacedim>::DealiiElements(const DistributedForest<dim, spacedim> &forest, int degree)
    : forest(forest), mapping(forest.domain(), degree), dof_handler(forest.triangulation()),
      element_numbers(lobatto_element<dim, spacedim>(degree).get_poly_space_numbering_inverse()) {
  dof_handler.distribute_dofs(lobatto_element<dim, spacedim>(degree));
  relevant_dofs = dealii::DoFTools::extract_locally_relevant_dofs(dof_handler);
  dealii::AffineConstraints<double> hanging(relevant_dofs);
  dealii::DoFTools::make_hanging_node_constraints(dof_handler, hanging);
  affine_constraints = add_periodic_constraints(*this, hanging);
  affine_constraints.close();
}

template <int dim, int spacedim>
auto DealiiElements<dim, spacedim>::iterator(const Cell &cell) const -> CellIterator {
  const auto found = forest.iterator(cell);
  return {&forest.triangulation(), found->level(), found->index(), &dof_handler};
}

template <int dim, int spacedim>
std::vector<dealii::types::global_dof_index>
DealiiElements<dim, spacedim>::lexicographic_dofs(const CellIterator &cell) const {
  std::vector<dealii::types::global_dof_index> dofs(element_numbers.size());
  std::vector<dealii::types::global_dof_index> result(dofs.size());
  cell->get_dof_indices(dofs);
  for (std::size_t i = 0; i < dofs.size(); ++i)
    result[i] = dofs[element_numbers[i]];
  return result;
}

template <int dim, int spacedim>
std::vector<int> DealiiElements<dim, spacedim>::dofs_of(const std::vector<Cell> &cells) const {
  std::vector<int> result;
  result.reserve(cells.size() * element_numbers.size());
  for (const Cell &cell : cells) {
    const auto dofs = lexicographic_dofs(iterator(cell));
    result.insert(result.end(), dofs.begin(), dofs.end());
  }
  return result;
}

template <int dim, int spacedim>
auto DealiiElements<dim, spacedim>::constraints() const -> std::vector<Constraint> {
  std::vector<Constraint> result;
  for (const auto &line : affine_constraints.get_lines())
    result.push_back(
        {static_cast<int>(line.index), {line.entries.begin(), line.entries.end()}, line.entries.size() == 1});
  return result;
}

template <int dim, int spacedim>
std::unique_ptr<MappingValues>
DealiiElements<dim, spacedim>::mapping_at(const std::vector<double> &line_points) const {
  const dealii::Quadrature<1> line({line_points.begin(), line_points.end()},
                                   std::vector<double>(line_points.size(), 1. / line_points.size()));
  return std::make_unique<DealiiMappingValues<dim, spacedim>>(*this, line);
}

template class DealiiElements<1, 1>;
template class DealiiElements<2, 2>;
template class DealiiElements<2, 3>;
template class DealiiElements<3, 3>;

std::unique_ptr<FiniteElements> FiniteElements::create(const Forest &forest, int degree) {
  return visit_forest(forest, [&](const auto &typed) { return create_elements(typed, degree); });
}

} // namespace phasefield
