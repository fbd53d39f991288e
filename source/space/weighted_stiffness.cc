#include <phasefield/space/weighted_stiffness.h>

#include <phasefield/space/cell_geometry.h>

namespace phasefield {

WeightedStiffness::WeightedStiffness(const Space &space)
    : space(space), derivative_transposed(space.reference().derivative.transposed()) {
  const int dimension = space.reference().dimension;
  const std::vector<Cell> &cells = space.cells();
  CellGeometry geometry(space.domain(), space.reference());
  for (std::size_t first = 0; first < cells.size(); first += batch_size) {
    const std::size_t n_lanes = std::min(batch_size, cells.size() - first);
    const bool is_rectangular = std::all_of(&cells[first], &cells[first] + n_lanes, [&](const Cell &cell) {
      return space.domain().trees[cell.tree].is_rectangular;
    });
    auto &batch = conductances.emplace_back(
        is_rectangular ? dimension : space.reference().n_nodes * dimension * dimension);
    for (std::size_t lane = 0; lane < n_lanes; ++lane) {
      const std::vector<Frame> &frames = geometry.frames(cells[first + lane]);
      for (int k = 0; k < static_cast<int>(batch.size()); ++k)
        batch[k][lane] =
            is_rectangular
                ? frames[0].conductance(k, k)
                : frames[k / (dimension * dimension)].conductance(k / dimension % dimension, k % dimension);
    }
  }
  n_cells_around.assign(space.size(), 1);
  n_cells_around = local_means(spread(n_cells_around.data()));
}

WeightedStiffness::Coefficient WeightedStiffness::spread(const double *nodal_values) const {
  const Vector ghosted = space.nodes().with_ghosts(nodal_values);
  Coefficient coefficient;
  coefficient.reserve(conductances.size() * space.reference().n_nodes);
  std::vector<Batch> values;
  for (std::size_t first = 0; first < space.cells().size(); first += batch_size) {
    space.nodes().gather(first, ghosted, values);
    for (std::size_t i = 0; i < values.size(); ++i)
      coefficient.push_back((values[i] > 0 ? values[i] : Batch{}) * space.reference().weights[i]);
  }
  return coefficient;
}

Vector WeightedStiffness::local_means(const Coefficient &coefficient) const {
  const int n = space.reference().n_nodes;
  Vector means(space.nodes().halo().size());
  for (std::size_t c = 0; c < space.cells().size(); ++c) {
    const Batch *values = &coefficient[c / batch_size * n];
    const std::size_t lane = c % batch_size;
    double cell_mean = 0;
    for (int i = 0; i < n; ++i)
      cell_mean += values[i][lane];
    for (int i = 0; i < n; ++i)
      means[space.nodes().nodes_of(c)[i]] += (cell_mean + values[i][lane] / space.reference().weights[i]) / 2;
  }
  space.nodes().collect(means);
  for (std::size_t i = 0; i < means.size(); ++i)
    means[i] /= n_cells_around[i];
  return means;
}

Vector WeightedStiffness::apply(const Coefficient &coefficient, const double *x) const {
  const ReferenceCell &reference = space.reference();
  const int dimension = reference.dimension;
  const int n = reference.n_nodes;
  const Vector ghosted = space.nodes().with_ghosts(x);
  Vector result(ghosted.size());
  std::vector<Batch> values(n), slopes(dimension * n), flux(n), part(n);
  for (std::size_t b = 0; b < conductances.size(); ++b) {
    space.nodes().gather(b * batch_size, ghosted, values);
    // A constant then gives exactly zero.
    for (int i = n - 1; i >= 0; --i)
      values[i] -= values[0];
    for (int d = 0; d < dimension; ++d)
      apply_along(reference.derivative, d, dimension, values.data(), &slopes[d * n]);
    const std::vector<Batch> &conductance = conductances[b];
    for (int d = 0; d < dimension; ++d) {
      if (static_cast<int>(conductance.size()) == dimension)
        for (int i = 0; i < n; ++i)
          flux[i] = coefficient[b * n + i] * conductance[d] * slopes[d * n + i];
      else
        for (int i = 0; i < n; ++i) {
          Batch sum{};
          for (int e = 0; e < dimension; ++e)
            sum += conductance[(i * dimension + d) * dimension + e] * slopes[e * n + i];
          flux[i] = coefficient[b * n + i] * sum;
        }
      apply_along(derivative_transposed, d, dimension, flux.data(), d == 0 ? values.data() : part.data());
      for (int i = 0; i < n && d > 0; ++i)
        values[i] += part[i];
    }
    space.nodes().scatter(b * batch_size, values, result);
  }
  space.nodes().collect(result);
  for (std::size_t i = 0; i < result.size(); ++i)
    result[i] /= space.mass()[i];
  return result;
}

} // namespace phasefield
