#pragma once

#include <phasefield/mesh/domain.h>
#include <phasefield/space/reference_cell.h>

namespace phasefield {

/// The derivatives of a cell's position along its directions, at one point. In 2D the third is the unit
/// normal.
struct Frame {
  std::array<Point, 3> tangents{};

  double measure() const { return std::abs(dot(tangents[0], cross(tangents[1], tangents[2]))); }
  /// Of a face across this direction.
  double face_measure(int direction) const { return length(scaled_normal(direction)); }
  /// The measure times the inverse metric: the factor of du/da dv/db in grad u . grad v dx.
  double conductance(int a, int b) const { return dot(scaled_normal(a), scaled_normal(b)) / measure(); }

private:
  Point scaled_normal(int d) const { return cross(tangents[(d + 1) % 3], tangents[(d + 2) % 3]); }
};

/// The isoparametric geometry of cells, at the points of a tensor-product rule.
class CellGeometry {
public:
  CellGeometry(const Domain &, const ReferenceCell &, const std::vector<double> &line_points);
  /// At the nodes.
  CellGeometry(const Domain &domain, const ReferenceCell &reference)
      : CellGeometry(domain, reference, reference.lobatto.points) {}

  /// Each result holds until the next call.
  const std::vector<Point> &positions(const Cell &);
  const std::vector<Frame> &frames(const Cell &);

  /// The constant frame of a rectangular cell.
  Frame rectangular_frame(const Cell &) const;

private:
  void place_nodes(const Cell &);

  const Domain &domain;
  const ReferenceCell &reference;
  bool at_nodes;
  LineMatrix values;
  LineMatrix slopes;
  std::vector<Point> nodes;
  std::vector<Point> points;
  std::vector<Frame> point_frames;
  std::vector<double> coordinate;
};

/// The integral of each of a cell's basis functions, by the nodal rule. At degree 1 that rule is not exact on
/// distorted cells, and Gauss's takes its place.
class CellMass {
public:
  CellMass(const Domain &, const ReferenceCell &);
  const std::vector<double> &operator()(const Cell &);

private:
  const Domain &domain;
  const ReferenceCell &reference;
  LineRule rule;
  std::vector<double> weights;
  LineMatrix to_nodes;
  CellGeometry geometry;
  std::vector<double> mass;
};

} // namespace phasefield
