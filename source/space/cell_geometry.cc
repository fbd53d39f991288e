#include <phasefield/space/cell_geometry.h>

namespace phasefield {

CellGeometry::CellGeometry(const Space &space, std::vector<double> points)
    : space(space), line_points(std::move(points)),
      unit_points(tensor_points(line_points, space.domain().dimension)) {}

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
  if (domain.dimension == 2)
    jacobian.add_unit_normal();
  return jacobian;
}

const std::vector<Jacobian> &CellGeometry::jacobians(const Cell &cell) {
  if (is_rectangular(cell))
    point_jacobians.assign(unit_points.size(), rectangular_jacobian(cell));
  else
    mapping().jacobians(cell, point_jacobians);
  return point_jacobians;
}

CellMass::CellMass(const Space &space)
    : reference(space.reference()), rule(reference.degree == 1 ? gauss_rule(2) : reference.lobatto),
      weights(tensor_weights(rule, reference.dimension)),
      to_nodes(reference.values_at(rule.points).transposed()), geometry(space, rule.points) {}

const std::vector<double> &CellMass::operator()(const Cell &cell) {
  mass = weights;
  if (geometry.is_rectangular(cell)) {
    const double measure = geometry.rectangular_jacobian(cell).measure();
    for (double &weight : mass)
      weight *= measure;
    return mass;
  }
  const std::vector<Jacobian> &jacobians = geometry.jacobians(cell);
  for (std::size_t q = 0; q < mass.size(); ++q)
    mass[q] *= jacobians[q].measure();
  if (reference.degree == 1)
    apply_tensor(to_nodes, reference.dimension, mass, scratch);
  return mass;
}

} // namespace phasefield
