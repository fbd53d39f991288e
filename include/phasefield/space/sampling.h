#pragma once

#include <phasefield/space/cell_quadrature.h>

namespace phasefield {

/// The same tensor-product points in each of a rank's cells, cell after cell.
class CellPoints {
public:
  CellPoints(const Space &, const std::vector<double> &line_points);

  std::size_t size() const { return point_coordinates[0].size(); }
  const std::array<Vector, 3> &coordinates() const { return point_coordinates; }
  /// Interpolates nodal values. Collective.
  Vector values(const double *nodal_values) const;
  /// Interpolates within each cell.
  Vector values(const CellValues &) const;

private:
  /// `fill(batch, values)` gives the values at the nodes.
  template <typename Fill>
  Vector interpolate(const Fill &fill) const;

  const Space &space;
  Matrix1D interpolation;
  std::array<Vector, 3> point_coordinates;
};

/// The weight of each of the `CellPoints` of a rule in an integral over the domain.
Vector integration_weights(const Space &, const Quadrature1D &);

std::vector<double> equispaced_points(int degree);

} // namespace phasefield
