#pragma once

#include <phasefield/mesh/distributed_forest.h>

#include <deal.II/fe/mapping_q.h>

namespace phasefield {

/// The isoparametric mapping: deal.II's `MappingQ`, whose support points lie where the `Domain` puts them.
/// Round shapes therefore stay round at any refinement, and the units of length are the user's.
template <int dim, int spacedim>
class DomainMapping final : public dealii::MappingQ<dim, spacedim> {
  using Base = dealii::MappingQ<dim, spacedim>;
  using CellIterator = typename DistributedForest<dim, spacedim>::CellIterator;

public:
  DomainMapping(const Domain &domain, int degree) : Base(degree), domain(domain) {}

  std::unique_ptr<dealii::Mapping<dim, spacedim>> clone() const override {
    return std::make_unique<DomainMapping>(*this);
  }

  bool preserves_vertex_locations() const override { return false; }

protected:
  std::vector<dealii::Point<spacedim>>
  compute_mapping_support_points(const CellIterator &iterator) const override {
    const Cell cell = DistributedForest<dim, spacedim>::cell(iterator);
    std::vector<dealii::Point<spacedim>> points(this->renumber_lexicographic_to_hierarchic.size());
    const std::size_t n = this->line_support_points.size();
    for (std::size_t i = 0; i < points.size(); ++i) {
      Point unit{};
      for (std::size_t d = 0, rest = i; d < dim; ++d, rest /= n)
        unit[d] = this->line_support_points[rest % n][0];
      const Point position = domain.position(cell, unit);
      for (int d = 0; d < spacedim; ++d)
        points[this->renumber_lexicographic_to_hierarchic[i]][d] = position[d];
    }
    return points;
  }

  /// Cells that are congruent in the triangulation need not be so in the domain.
  dealii::CellSimilarity::Similarity fill_fe_values(
      const CellIterator &cell, dealii::CellSimilarity::Similarity /*in_triangulation*/,
      const dealii::Quadrature<dim> &quadrature,
      const typename dealii::Mapping<dim, spacedim>::InternalDataBase &data,
      dealii::internal::FEValuesImplementation::MappingRelatedData<dim, spacedim> &output) const override {
    return Base::fill_fe_values(cell, dealii::CellSimilarity::none, quadrature, data, output);
  }

private:
  const Domain &domain;
};

} // namespace phasefield
