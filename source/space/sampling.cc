#include <phasefield/space/sampling.h>

#include <phasefield/space/cell_geometry.h>

namespace phasefield {

CellPoints::CellPoints(const Space &space, const std::vector<double> &line_points)
    : space(space), interpolation(space.reference().values_at(line_points)) {
  CellGeometry geometry(space, line_points);
  for (Vector &coordinate : point_coordinates)
    coordinate.reserve(space.cells().size() * power(interpolation.n_rows, space.domain().dimension));
  for (const Cell &cell : space.cells())
    for (const Point &point : geometry.positions(cell))
      for (int d = 0; d < 3; ++d)
        point_coordinates[d].push_back(point[d]);
}

template <typename Fill>
Vector CellPoints::interpolate(const Fill &fill) const {
  const std::size_t n_cells = space.cells().size();
  Vector result(size());
  double *next = result.data();
  std::vector<Batch> batch, scratch;
  for (std::size_t first = 0; first < n_cells; first += batch_size) {
    batch.resize(space.reference().n_nodes);
    fill(first / batch_size, batch.data());
    apply_tensor(interpolation, space.domain().dimension, batch, scratch);
    for (std::size_t lane = 0; lane < std::min(batch_size, n_cells - first); ++lane)
      for (const Batch &value : batch)
        *next++ = value[lane];
  }
  return result;
}

Vector CellPoints::values(const double *nodal_values) const {
  const Vector ghosted = space.nodes().with_ghosts(nodal_values);
  return interpolate(
      [&](std::size_t b, Batch *at_nodes) { space.nodes().gather(b * batch_size, ghosted, at_nodes); });
}

Vector CellPoints::values(const CellValues &in_cells) const {
  const int n = space.reference().n_nodes;
  return interpolate([&](std::size_t b, Batch *at_nodes) {
    for (std::size_t lane = 0; lane < batch_size; ++lane)
      for (int i = 0; i < n; ++i)
        at_nodes[i][lane] =
            in_cells[space.batches().index_of(std::min(b * batch_size + lane, space.cells().size() - 1), i)];
  });
}

Vector integration_weights(const Space &space, const Quadrature1D &rule) {
  CellGeometry geometry(space, rule.points);
  const Vector unit = tensor_weights(rule, space.domain().dimension);
  Vector weights;
  weights.reserve(space.cells().size() * unit.size());
  for (const Cell &cell : space.cells()) {
    const std::vector<Jacobian> &jacobians = geometry.jacobians(cell);
    for (std::size_t q = 0; q < unit.size(); ++q)
      weights.push_back(unit[q] * jacobians[q].measure());
  }
  return weights;
}

std::vector<double> equispaced_points(int degree) {
  std::vector<double> points;
  for (int i = 0; i <= degree; ++i)
    points.push_back(static_cast<double>(i) / degree);
  return points;
}

} // namespace phasefield
