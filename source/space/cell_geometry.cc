#include <phasefield/space/cell_geometry.h>

namespace phasefield {
namespace {

void add_unit_normal(Frame &frame) {
  const Point normal = cross(frame.tangents[0], frame.tangents[1]);
  frame.tangents[2] = {};
  add_multiple(frame.tangents[2], 1 / length(normal), normal);
}

} // namespace

CellGeometry::CellGeometry(const Domain &domain, const ReferenceCell &reference,
                           const std::vector<double> &line_points)
    : domain(domain), reference(reference), at_nodes(line_points == reference.lobatto.points),
      values(reference.values_at(line_points)), slopes(reference.derivatives_at(line_points)),
      nodes(reference.n_nodes), points(power(values.n_rows, reference.dimension)),
      point_frames(points.size()) {}

void CellGeometry::place_nodes(const Cell &cell) {
  for (int i = 0; i < reference.n_nodes; ++i)
    nodes[i] = domain.position(cell, reference.points[i]);
}

const std::vector<Point> &CellGeometry::positions(const Cell &cell) {
  place_nodes(cell);
  if (at_nodes)
    return nodes;
  for (int c = 0; c < 3; ++c) {
    // Relative to one node, so that a constant coordinate stays exact.
    coordinate.clear();
    for (const Point &node : nodes)
      coordinate.push_back(node[c] - nodes[0][c]);
    apply_tensor(values, reference.dimension, coordinate);
    for (std::size_t q = 0; q < points.size(); ++q)
      points[q][c] = nodes[0][c] + coordinate[q];
  }
  return points;
}

Frame CellGeometry::rectangular_frame(const Cell &cell) const {
  const auto &vertices = domain.trees[cell.tree].vertices;
  Frame frame;
  for (int d = 0; d < domain.dimension; ++d)
    add_multiple(frame.tangents[d], 1. / (1U << cell.level), difference(vertices[1 << d], vertices[0]));
  if (domain.dimension == 2)
    add_unit_normal(frame);
  return frame;
}

const std::vector<Frame> &CellGeometry::frames(const Cell &cell) {
  if (domain.trees[cell.tree].is_rectangular) {
    point_frames.assign(points.size(), rectangular_frame(cell));
    return point_frames;
  }
  place_nodes(cell);
  for (int d = 0; d < reference.dimension; ++d)
    for (int c = 0; c < domain.n_coordinates(); ++c) {
      coordinate.clear();
      for (const Point &node : nodes)
        coordinate.push_back(node[c] - nodes[0][c]);
      std::array<const LineMatrix *, 3> matrices{&values, &values, &values};
      matrices[d] = &slopes;
      apply_tensor(matrices, reference.dimension, coordinate);
      for (std::size_t q = 0; q < points.size(); ++q)
        point_frames[q].tangents[d][c] = coordinate[q];
    }
  if (reference.dimension == 2)
    for (Frame &frame : point_frames)
      add_unit_normal(frame);
  return point_frames;
}

CellMass::CellMass(const Domain &domain, const ReferenceCell &reference)
    : domain(domain), reference(reference), rule(reference.degree == 1 ? gauss_rule(2) : reference.lobatto),
      weights(tensor_weights(rule, reference.dimension)),
      to_nodes(reference.values_at(rule.points).transposed()), geometry(domain, reference, rule.points) {}

const std::vector<double> &CellMass::operator()(const Cell &cell) {
  mass = weights;
  if (domain.trees[cell.tree].is_rectangular) {
    const double measure = geometry.rectangular_frame(cell).measure();
    for (double &weight : mass)
      weight *= measure;
    return mass;
  }
  const std::vector<Frame> &frames = geometry.frames(cell);
  for (std::size_t q = 0; q < mass.size(); ++q)
    mass[q] *= frames[q].measure();
  if (reference.degree == 1)
    apply_tensor(to_nodes, reference.dimension, mass);
  return mass;
}

} // namespace phasefield
