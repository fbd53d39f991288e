#pragma once

#include <phasefield/measure/lagrange_basis.h>
#include <phasefield/measure/point_locator.h>
#include <phasefield/space/sampling.h>

#include <map>

namespace phasefield {

/// A point in one of this rank's cells.
struct CellPoint {
  std::size_t cell;
  Point unit;
};

/// Some nodal arrays as the polynomials that they are on each of a rank's cells, with the cells' geometry.
/// Only `set` communicates.
class CellFields {
public:
  explicit CellFields(const Space &);

  void set(const std::vector<const double *> &arrays);

  /// The value of an array, or with a direction its derivative by that coordinate. Without an array, the
  /// coordinate.
  struct Operand {
    std::optional<std::size_t> array;
    std::optional<int> direction;
  };
  /// At the nodes of each cell, cell after cell.
  const Vector &at_nodes(const Operand &) const;
  void at_point(const CellPoint &, const std::vector<Operand> &, double *values) const;

  struct Geometry {
    Point position{};
    /// The derivatives of the position by the unit coordinates.
    std::array<Point, 3> tangents{};
  };
  Geometry geometry(const CellPoint &) const;
  /// The measure of the whole body for each unit of the unit cube's.
  double density(const CellPoint &) const;
  bool has_constant_density(std::size_t cell) const;

  /// Of the nodal rule, in the order of `at_nodes`.
  const Vector &weights() const;
  const Vector &cell_volumes() const;

  /// Nothing if another rank has the point.
  std::optional<CellPoint> find(const TreePoint &) const;

  const Space &space;
  const int dimension;
  const LagrangeBasis basis;

private:
  bool is_affine(std::size_t cell) const;
  Vector derivative_at_nodes(std::size_t array, int direction) const;

  const std::size_t n_nodes;
  CellPoints nodes;
  std::vector<Vector> values;
  mutable std::map<std::pair<std::size_t, int>, Vector> derivatives;
  /// Of each cell: the `dual_basis` at each node, or at one if the cell is affine.
  mutable std::vector<std::vector<std::array<Point, 3>>> dual_bases;
  mutable Vector node_weights;
  mutable Vector volumes;
};

} // namespace phasefield
