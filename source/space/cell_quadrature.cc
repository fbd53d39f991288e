#include <phasefield/space/cell_quadrature.h>

#include <phasefield/space/cell_geometry.h>

namespace phasefield {
namespace {

/// Lanes past the last cell repeat it, so that formulas are finite there.
const Cell &cell_in_lane(const Space &space, std::size_t batch, std::size_t lane) {
  return space.cells()[std::min(batch * batch_size + lane, space.cells().size() - 1)];
}

} // namespace

template <typename Visit>
void CellQuadrature::for_each_jacobian(const Visit &visit) const {
  CellGeometry geometry(space);
  for (std::size_t b = 0; b < n_batches(); ++b)
    for (std::size_t lane = 0; lane < batch_size; ++lane) {
      const Cell &cell = cell_in_lane(space, b, lane);
      if (is_rectangular(b)) {
        visit(b, 0, lane, geometry.rectangular_jacobian(cell));
        continue;
      }
      const std::vector<Jacobian> &jacobians = geometry.jacobians(cell);
      for (int point = 0; point < n_points; ++point)
        visit(b, point, lane, jacobians[point]);
    }
}

CellQuadrature::CellQuadrature(const Space &space)
    : space(space), dimension(space.reference().dimension), n_points(space.reference().n_nodes),
      derivative_transposed(space.reference().derivative.transposed()),
      geometric_factors((space.cells().size() + batch_size - 1) / batch_size), scratch(n_points) {
  for (std::size_t b = 0; b < n_batches(); ++b) {
    bool all_rectangular = space.domain().symmetry == Symmetry::none;
    for (std::size_t lane = 0; lane < batch_size; ++lane)
      all_rectangular =
          all_rectangular && space.domain().trees[cell_in_lane(space, b, lane).tree].is_rectangular;
    geometric_factors[b].resize(n_factors() * (all_rectangular ? 1 : n_points));
  }
  for_each_jacobian([this](std::size_t b, int point, std::size_t lane, const Jacobian &jacobian) {
    for (int first = 0; first < dimension; ++first)
      for (int second = 0; second <= first; ++second)
        geometric_factors[b][point * n_factors() + symmetric_index(first, second)][lane] =
            jacobian.geometric_factor(first, second);
  });
}

auto CellQuadrature::geometry(std::size_t b, int point) const -> const PointGeometry & {
  if (point_geometries.empty()) {
    for (std::size_t each = 0; each < n_batches(); ++each)
      point_geometries.emplace_back(is_rectangular(each) ? 1 : n_points);
    for_each_jacobian([this](std::size_t each, int at, std::size_t lane, const Jacobian &jacobian) {
      PointGeometry &stored = point_geometries[each][at];
      stored.measure[lane] = jacobian.measure();
      for (int a = 0; a < dimension; ++a)
        for (int c = 0; c < 3; ++c)
          stored.inverse_jacobian[a][c][lane] = jacobian.inverse(a, c);
    });
  }
  return point_geometries[b][is_rectangular(b) ? 0 : point];
}

const std::array<Vector, 3> &CellQuadrature::coordinates() const {
  if (point_coordinates[0].size() == size())
    return point_coordinates;
  point_coordinates.fill(Vector(size()));
  CellGeometry geometry(space);
  for (std::size_t b = 0; b < n_batches(); ++b)
    for (std::size_t lane = 0; lane < batch_size; ++lane) {
      const std::vector<Point> &positions = geometry.positions(cell_in_lane(space, b, lane));
      for (int point = 0; point < n_points; ++point)
        for (int d = 0; d < 3; ++d)
          point_coordinates[d][(b * n_points + point) * batch_size + lane] = positions[point][d];
    }
  return point_coordinates;
}

void CellQuadrature::differentiate(Batch *values) const {
  // With differences, a constant has derivatives of exactly zero.
  for (int i = 0; i < n_points; ++i)
    scratch[i] = values[i] - values[0];
  for (int d = 0; d < dimension; ++d)
    apply_along(space.reference().derivative, d, dimension, scratch.data(), values + (d + 1) * n_points);
}

void CellQuadrature::differentiate_transposed(Batch *values) const {
  for (int d = 0; d < dimension; ++d) {
    apply_along(derivative_transposed, d, dimension, values + (d + 1) * n_points, scratch.data());
    for (int i = 0; i < n_points; ++i)
      values[i] += scratch[i];
  }
}

CellValues CellQuadrature::evaluate(const double *nodal_values, int kind) const {
  const Vector ghosted = space.nodes().with_ghosts(nodal_values);
  CellValues result(size());
  std::vector<Batch> work((dimension + 1) * n_points);
  for (std::size_t b = 0; b < n_batches(); ++b) {
    space.nodes().gather(b * batch_size, ghosted, kind == 0 ? batch(result, b) : work.data());
    if (kind == 0)
      continue;
    differentiate(work.data());
    for (int i = 0; i < n_points; ++i)
      for (int a = 1; a <= dimension; ++a)
        batch(result, b)[i] += geometry(b, i).chain_rule(a, kind) * work[a * n_points + i];
  }
  return result;
}

Vector CellQuadrature::integrate(const std::array<CellValues, n_derivative_kinds> &integrand) const {
  Vector result(space.nodes().ghosted_size());
  std::vector<Batch> work;
  for (std::size_t b = 0; b < n_batches(); ++b) {
    work.assign((dimension + 1) * n_points, Batch{});
    for (int kind = 0; kind < n_derivative_kinds; ++kind)
      for (int i = 0; i < n_points && !integrand[kind].empty(); ++i) {
        const PointGeometry &point = geometry(b, i);
        const Batch weighted = space.reference().weights[i] * point.measure * batch(integrand[kind], b)[i];
        for (int a = 0; a <= dimension; ++a)
          work[a * n_points + i] += point.chain_rule(a, kind) * weighted;
      }
    differentiate_transposed(work.data());
    space.nodes().scatter(b * batch_size, work.data(), result);
  }
  space.nodes().compress(result);
  return quotients(std::move(result), space.mass());
}

Vector CellQuadrature::local_means(const CellValues &values) const {
  const NodeMap &nodes = space.nodes();
  const auto sums_of = [&](const CellValues &summed) {
    Vector sums(nodes.ghosted_size());
    std::vector<Batch> blend(n_points);
    for (std::size_t b = 0; b < n_batches(); ++b) {
      const Batch *own = batch(summed, b);
      Batch cell_mean{};
      for (int i = 0; i < n_points; ++i)
        cell_mean += space.reference().weights[i] * own[i];
      for (int i = 0; i < n_points; ++i)
        blend[i] = (cell_mean + own[i]) / 2;
      nodes.scatter(b * batch_size, blend.data(), sums);
    }
    // The weights of hanging nodes may be negative, so they are left out.
    std::fill(sums.begin() + nodes.partitioner().size(), sums.end(), 0.);
    nodes.compress(sums);
    return sums;
  };
  if (!has_counted_cells)
    n_cells_around = sums_of(CellValues(size(), 1));
  has_counted_cells = true;
  return quotients(sums_of(values), n_cells_around);
}

CellValues CellQuadrature::cell_means(const CellValues &values, const CellQuadrature &other) const {
  CellValues result(other.size());
  for (std::size_t b = 0; b < n_batches(); ++b) {
    Batch mean{};
    for (int i = 0; i < n_points; ++i)
      mean += space.reference().weights[i] * batch(values, b)[i];
    std::fill_n(other.batch(result, b), other.n_points, mean);
  }
  return result;
}

} // namespace phasefield
