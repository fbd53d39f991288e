#pragma once

#include <phasefield/space/space.h>

namespace phasefield {

/// The geometry of cells at the points of a tensor-product rule.
///
/// It comes from deal.II's `Mapping`, except on rectangular cells. Their Jacobian is known, and must be the
/// same to the last bit in congruent cells, so that their rows of a `SlicedMatrix` can share their values.
class CellGeometry {
public:
  CellGeometry(const Space &, std::vector<double> line_points);
  /// At the nodes.
  explicit CellGeometry(const Space &space) : CellGeometry(space, space.reference().lobatto.points) {}
  /// At the nodes, but those on faces lie a hair inside the cell.
  static CellGeometry just_inside(const Space &);

  /// Each result holds until the next call for another cell.
  const std::vector<Point> &positions(const Cell &);
  const std::vector<Jacobian> &jacobians(const Cell &);

  bool is_rectangular(const Cell &cell) const { return space.domain().trees[cell.tree].is_rectangular; }
  /// Without the revolution factor, which varies within a cell.
  Jacobian rectangular_jacobian(const Cell &) const;

private:
  MappingValues &mapping();

  const Space &space;
  std::vector<double> line_points;
  std::unique_ptr<MappingValues> mapping_values;
  std::vector<Point> unit_points;
  std::vector<Point> point_positions;
  std::vector<Jacobian> point_jacobians;
};

/// The integral of each of a cell's basis functions, by the nodal rule. At degree 1 that rule is not exact on
/// distorted cells, and Gauss's takes its place. doc/method.md explains what a symmetry changes.
class CellMass {
public:
  explicit CellMass(const Space &);
  const std::vector<double> &operator()(const Cell &);

private:
  void integrate_by_gauss(const Cell &);

  const Domain &domain;
  const ReferenceCell &reference;
  CellGeometry at_nodes;
  CellGeometry at_gauss_points;
  std::vector<double> gauss_weights;
  Matrix1D from_gauss_points;
  std::vector<double> mass;
  std::vector<double> scratch;
};

} // namespace phasefield
