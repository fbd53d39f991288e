#include <phasefield/space/cell_quadrature.h>

#include <phasefield/space/cell_geometry.h>

namespace phasefield {

template <typename Visit>
void CellQuadrature::for_each_jacobian(const Visit &visit) const {
  CellGeometry geometry(space);
  for (std::size_t b = 0; b < n_batches(); ++b)
    for (std::size_t lane = 0; lane < batch_size; ++lane) {
      const Cell &cell = cell_in_lane(b, lane);
      if (is_rectangular(b)) {
        visit(b, 0, lane, geometry.rectangular_jacobian(cell));
        continue;
      }
      const std::vector<Jacobian> &jacobians = geometry.jacobians(cell);
      for (int point = 0; point < n_points; ++point)
        visit(b, point, lane, jacobians[point]);
    }
}

CellQuadrature::CellQuadrature(const Space &space, bool is_one_sided)
    : space(space), batches(space.batches()), dimension(space.reference().dimension),
      n_coordinates(space.domain().n_coordinates()), n_points(space.reference().n_nodes),
      is_one_sided(is_one_sided), derivative_transposed(space.reference().derivative.transposed()),
      geometric_factors(batches.size<double>()), scratch(n_points) {
  for (std::size_t b = 0; b < n_batches(); ++b) {
    bool all_rectangular = space.domain().symmetry == Symmetry::none;
    for (std::size_t lane = 0; lane < batch_size; ++lane)
      all_rectangular = all_rectangular && space.domain().trees[cell_in_lane(b, lane).tree].is_rectangular;
    geometric_factors[b].resize(n_factors() * (all_rectangular ? 1 : n_points));
  }
  for_each_jacobian([this](std::size_t b, int point, std::size_t lane, const Jacobian &jacobian) {
    for (int first = 0; first < dimension; ++first)
      for (int second = 0; second <= first; ++second)
        geometric_factors[b][point * n_factors() + symmetric_index(first, second)][lane] =
            jacobian.geometric_factor(first, second);
  });
}

void CellQuadrature::store_geometry() const {
  for (std::size_t b = 0; b < n_batches(); ++b)
    point_geometries.emplace_back(is_rectangular(b) ? 1 : n_points);
  for_each_jacobian([this](std::size_t b, int point, std::size_t lane, const Jacobian &jacobian) {
    PointGeometry &stored = point_geometries[b][point];
    stored.measure[lane] = jacobian.measure();
    for (int a = 0; a < dimension; ++a)
      for (int c = 0; c < 3; ++c)
        stored.inverse_jacobian[a][c][lane] = jacobian.inverse(a, c);
  });
}

template <int reference_dimension, int space_dimension, bool is_transposed>
void CellQuadrature::transform(std::size_t b, Batch *values) const {
  constexpr int n_given = std::array{reference_dimension, space_dimension}[is_transposed];
  constexpr int n_wanted = reference_dimension + space_dimension - n_given;
  const PointGeometry *point = &geometry(b, 0);
  const std::size_t stride = is_rectangular(b) ? 0 : 1;
  const double *weights = space.reference().weights.data();
  const int n = n_points;
  for (int i = 0; i < n; ++i, point += stride) {
    const Batch weight = weights[i] * point->measure;
    Batch given[n_given];
    for (int k = 0; k < n_given; ++k)
      given[k] = is_transposed ? weight * values[(k + 1) * n + i] : values[(k + 1) * n + i];
    for (int j = 0; j < n_wanted; ++j) {
      Batch sum{};
      for (int k = 0; k < n_given; ++k)
        sum += (is_transposed ? point->inverse_jacobian[j][k] : point->inverse_jacobian[k][j]) * given[k];
      values[(j + 1) * n + i] = sum;
    }
    if (is_transposed)
      values[i] *= weight;
  }
}

template <bool is_transposed>
void CellQuadrature::transform(std::size_t b, Batch *values) const {
  if (dimension == 1)
    transform<1, 1, is_transposed>(b, values);
  else if (n_coordinates == 2)
    transform<2, 2, is_transposed>(b, values);
  else if (dimension == 2)
    transform<2, 3, is_transposed>(b, values);
  else
    transform<3, 3, is_transposed>(b, values);
}

void CellQuadrature::to_space(std::size_t b, Batch *values) const {
  transform<false>(b, values);
}

void CellQuadrature::to_weighted_reference(std::size_t b, Batch *values) const {
  transform<true>(b, values);
}

const std::array<Vector, 3> &CellQuadrature::coordinates() const {
  if (point_coordinates[0].size() == size())
    return point_coordinates;
  point_coordinates.fill(Vector(size()));
  CellGeometry geometry = is_one_sided ? CellGeometry::just_inside(space) : CellGeometry(space);
  for (std::size_t b = 0; b < n_batches(); ++b)
    for (std::size_t lane = 0; lane < batch_size; ++lane) {
      const std::vector<Point> &positions = geometry.positions(cell_in_lane(b, lane));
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

CellValues CellQuadrature::evaluate(const double *nodal_values) const {
  const Vector ghosted = space.nodes().with_ghosts(nodal_values);
  CellValues result(size());
  for (std::size_t b = 0; b < n_batches(); ++b)
    batches.gather(b, ghosted.data(), batch(result, b));
  return result;
}

void CellQuadrature::evaluate_gradient(const double *nodal_values,
                                       std::array<CellValues, 3> &gradient) const {
  const Vector ghosted = space.nodes().with_ghosts(nodal_values);
  for (int d = 0; d < n_coordinates; ++d)
    gradient[d].resize(size());
  std::vector<Batch> work((n_coordinates + 1) * n_points);
  for (std::size_t b = 0; b < n_batches(); ++b) {
    batches.gather(b, ghosted.data(), work.data());
    differentiate(work.data());
    to_space(b, work.data());
    for (int d = 0; d < n_coordinates; ++d)
      std::copy_n(&work[(d + 1) * n_points], n_points, batch(gradient[d], b));
  }
}

double CellQuadrature::integral(const CellValues &values) const {
  double total = 0;
  for (std::size_t b = 0; b < n_batches(); ++b) {
    Batch sum{};
    for (int i = 0; i < n_points; ++i)
      sum += space.reference().weights[i] * geometry(b, i).measure * batch(values, b)[i];
    for (std::size_t lane = 0; lane < batches.n_lanes<double>(b); ++lane)
      total += sum[lane];
  }
  return total;
}

Vector CellQuadrature::integrate(const std::array<CellValues, n_derivative_kinds> &integrand) const {
  Vector result(space.nodes().ghosted_size());
  std::vector<Batch> work((n_coordinates + 1) * n_points);
  for (std::size_t b = 0; b < n_batches(); ++b) {
    for (int kind = 0; kind <= n_coordinates; ++kind)
      if (integrand[kind].empty())
        std::fill_n(&work[kind * n_points], n_points, Batch{});
      else
        std::copy_n(batch(integrand[kind], b), n_points, &work[kind * n_points]);
    to_weighted_reference(b, work.data());
    differentiate_transposed(work.data());
    batches.scatter(b, work.data(), result.data());
  }
  space.nodes().compress(result);
  return quotients(std::move(result), space.mass());
}

template <typename Fill>
Vector CellQuadrature::sums_at_nodes(const Fill &fill) const {
  const NodeMap &nodes = space.nodes();
  Vector sums(nodes.ghosted_size());
  for (std::size_t b = 0; b < n_batches(); ++b) {
    fill(b, scratch.data());
    batches.scatter(b, scratch.data(), sums.data());
  }
  std::fill(sums.begin() + nodes.partitioner().size(), sums.end(), 0.);
  nodes.compress(sums);
  return sums;
}

Vector CellQuadrature::nodal_means(const CellValues &values) const {
  const auto sums_of = [&](const CellValues &summed) {
    return sums_at_nodes([&](std::size_t b, Batch *points) {
      for (int i = 0; i < n_points; ++i)
        points[i] = space.reference().weights[i] * geometry(b, i).measure * batch(summed, b)[i];
    });
  };
  if (!weights_around)
    weights_around = sums_of(CellValues(size(), 1));
  return quotients(sums_of(values), *weights_around);
}

Vector CellQuadrature::local_means(const CellValues &values) const {
  const auto sums_of = [&](const CellValues &summed) {
    return sums_at_nodes([&](std::size_t b, Batch *blend) {
      const Batch *own = batch(summed, b);
      Batch cell_mean{};
      for (int i = 0; i < n_points; ++i)
        cell_mean += space.reference().weights[i] * own[i];
      for (int i = 0; i < n_points; ++i)
        blend[i] = (cell_mean + own[i]) / 2;
    });
  };
  if (!n_cells_around)
    n_cells_around = sums_of(CellValues(size(), 1));
  return quotients(sums_of(values), *n_cells_around);
}

CellValues CellQuadrature::cell_means(const CellValues &values, const CellQuadrature &other) const {
  CellValues result(other.size());
  for (std::size_t place = 0; place < n_batches() * batch_size; ++place) {
    const double *own = &values[batches.index_of(other.batches.cell_at(place), 0)];
    double mean = 0;
    for (int i = 0; i < n_points; ++i)
      mean += space.reference().weights[i] * own[i * batch_size];
    for (int i = 0; i < other.n_points; ++i)
      other.batch(result, place / batch_size)[i][place % batch_size] = mean;
  }
  return result;
}

} // namespace phasefield
