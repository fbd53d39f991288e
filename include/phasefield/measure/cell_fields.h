#pragma once

#include <phasefield/measure/cell_table.h>
#include <phasefield/measure/lagrange_basis.h>
#include <phasefield/measure/point_locator.h>
#include <phasefield/space/sampling.h>

namespace phasefield {

/// A point in one of this rank's cells.
struct CellPoint {
  std::size_t cell;
  Point unit;
};

/// Some nodal arrays as the polynomials that they are on each of a rank's cells, with the cells' geometry.
/// Only the constructor and `set` communicate.
class CellFields {
public:
  explicit CellFields(const Space &);

  /// The arrays that are given `in_cells` may jump between cells, and are numbered after the nodal ones.
  void set(const std::vector<const double *> &arrays, const std::vector<CellValues> &in_cells = {});
  bool is_nodal(std::size_t array) const { return array < n_nodal; }

  /// The value of an array, or with a direction its derivative by that coordinate. Without an array, the
  /// coordinate.
  struct Operand {
    std::optional<std::size_t> array;
    std::optional<int> direction;

    bool is_derivative() const { return array && direction; }
  };
  /// Of an operand that is no derivative.
  const CellTable &at_nodes(const Operand &) const;
  /// At the nodes of one batch of cells.
  void differentiate(std::size_t array, int direction, std::size_t batch, Batch *result) const;
  void at_point(const CellPoint &, const std::vector<Operand> &, double *values) const;

  struct Geometry {
    Point position{};
    /// The derivatives of the position by the unit coordinates.
    std::array<Point, 3> tangents{};
  };
  Geometry geometry(const CellPoint &) const;
  /// The measure of the whole body for each unit of the unit cube's.
  double density(const CellPoint &) const;
  bool has_constant_density(std::size_t cell) const {
    return is_affine(cell) && space.domain().symmetry == Symmetry::none;
  }

  /// Of the nodal rule. They are zero in the lanes past the last cell.
  const CellTable &weights() const;
  const Vector &cell_volumes() const;
  /// The lengths of each cell's first two edges.
  const std::vector<std::array<double, 2>> &rectangle_sides() const { return sides; }

  /// The entries of a ghosted vector that another rank has too.
  const std::vector<int> &shared_nodes() const { return shared; }

  /// On any rank.
  bool has_hanging_nodes() const { return is_nonconforming; }

  /// Nothing if another rank has the point.
  std::optional<CellPoint> find(const TreePoint &) const;

  const Space &space;
  const int dimension;
  const LagrangeBasis basis;

private:
  bool is_affine(std::size_t cell) const { return are_affine[cell] != 0; }
  void find_dual_bases() const;

  const int n_nodes;
  CellPoints nodes;
  std::vector<int> shared;
  bool is_nonconforming = false;
  std::vector<char> are_affine;
  std::vector<std::array<double, 2>> sides;
  std::vector<CellTable> values;
  std::size_t n_nodal = 0;
  mutable AlignedVector<Batch> unit_derivative;
  mutable std::array<CellTable, 3> node_coordinates;
  /// By unit coordinate and direction: the `dual_basis` at each node, or at one if all cells are affine.
  mutable std::array<std::array<CellTable, 3>, 3> dual_bases;
  mutable CellTable node_weights;
  mutable Vector volumes;
};

} // namespace phasefield
