#include <phasefield/space/cell_geometry.h>

#include <numeric>

namespace phasefield {

CellGeometry::CellGeometry(const Space &space, std::vector<double> points)
    : space(space), line_points(std::move(points)),
      unit_points(tensor_points(line_points, space.domain().dimension)) {}

CellGeometry CellGeometry::just_inside(const Space &space) {
  // Of a cell's size. It is far above the rounding of a position, and far below any error that matters.
  constexpr double shift = 1e-10;
  std::vector<double> line = space.reference().lobatto.points;
  line.front() += shift;
  line.back() -= shift;
  return {space, line};
}

MappingValues &CellGeometry::mapping() {
  if (!mapping_values)
    mapping_values = space.elements().mapping_at(line_points);
  return *mapping_values;
}

const std::vector<Point> &CellGeometry::positions(const Cell &cell) {
  if (!is_rectangular(cell)) {
    mapping().positions(cell, point_positions);
    return point_positions;
  }
  const Jacobian jacobian = rectangular_jacobian(cell);
  point_positions.assign(unit_points.size(), space.domain().position(cell, {}));
  for (std::size_t q = 0; q < unit_points.size(); ++q)
    for (int d = 0; d < space.domain().dimension; ++d)
      add_multiple(point_positions[q], unit_points[q][d], jacobian.tangents[d]);
  return point_positions;
}

Jacobian CellGeometry::rectangular_jacobian(const Cell &cell) const {
  const Domain &domain = space.domain();
  const auto &vertices = domain.trees[cell.tree].vertices;
  Jacobian jacobian;
  for (int d = 0; d < domain.dimension; ++d)
    add_multiple(jacobian.tangents[d], 1. / (1U << cell.level), difference(vertices[1 << d], vertices[0]));
  jacobian.add_unit_normals(domain.dimension);
  return jacobian;
}

const std::vector<Jacobian> &CellGeometry::jacobians(const Cell &cell) {
  if (is_rectangular(cell))
    point_jacobians.assign(unit_points.size(), rectangular_jacobian(cell));
  else
    mapping().jacobians(cell, point_jacobians);
  if (const Domain &domain = space.domain(); domain.symmetry != Symmetry::none) {
    positions(cell);
    for (std::size_t q = 0; q < unit_points.size(); ++q)
      point_jacobians[q].revolution_factor = domain.revolution_factor(point_positions[q]);
  }
  return point_jacobians;
}

CellMass::CellMass(const Space &space)
    : domain(space.domain()), reference(space.reference()), at_nodes(space),
      at_gauss_points(space, gauss_rule(2).points),
      gauss_weights(tensor_weights(gauss_rule(2), domain.dimension)),
      from_gauss_points(reference.values_at(gauss_rule(2).points).transposed()) {}

void CellMass::integrate_by_gauss(const Cell &cell) {
  mass = gauss_weights;
  const std::vector<Jacobian> &jacobians = at_gauss_points.jacobians(cell);
  for (std::size_t q = 0; q < mass.size(); ++q)
    mass[q] *= jacobians[q].measure();
  apply_tensor(from_gauss_points, reference.dimension, mass, scratch);
}

const std::vector<double> &CellMass::operator()(const Cell &cell) {
  const bool is_rectangular = at_nodes.is_rectangular(cell);
  if (is_rectangular && domain.symmetry == Symmetry::none) {
    mass = reference.weights;
    const double measure = at_nodes.rectangular_jacobian(cell).measure();
    for (double &weight : mass)
      weight *= measure;
    return mass;
  }
  const bool needs_gauss =
      reference.degree == 1 && (!is_rectangular || domain.symmetry == Symmetry::spherical);
  if (needs_gauss) {
    integrate_by_gauss(cell);
    if (domain.symmetry != Symmetry::cylindrical)
      return mass;
  }
  const double volume = needs_gauss ? std::accumulate(mass.begin(), mass.end(), 0.) : 0;
  mass = reference.weights;
  const std::vector<Jacobian> &jacobians = at_nodes.jacobians(cell);
  for (std::size_t q = 0; q < mass.size(); ++q)
    mass[q] *= jacobians[q].measure();
  // Gauss's rule would put mass on the axis, which the constraints may pass on with negative weights. So it
  // gives only the sum.
  if (needs_gauss) {
    const double correction = volume / std::accumulate(mass.begin(), mass.end(), 0.);
    for (double &weight : mass)
      weight *= correction;
  }
  return mass;
}

} // namespace phasefield
