#pragma once

#include <phasefield/measure/cell_formula.h>

namespace phasefield {

struct Segment {
  Point from;
  Point to;

  /// From the coordinates of one end, and then as many of the other.
  static Segment between_points(const Vector &coordinates);

  double length() const { return phasefield::length(difference(to, from)); }
  Point at(double distance) const;
  bool operator==(const Segment &other) const { return from == other.from && to == other.to; }
};

/// Why a segment does not suit the domain, as the rest of a sentence, or nothing. A coordinate that is not
/// known yet is not a number.
std::string refusal_of_segment(const Vector &coordinates, const Domain &);

/// The values of a formula at some points of the domain, and not a number where there is none. Collective.
Vector values_at(CellFormula &, const std::vector<std::optional<TreePoint>> &);

/// The shortest edge of the coarse cells that a segment meets, or nothing if it misses the domain.
std::optional<double> shortest_edge_along(const Segment &, const PointLocator &);

/// Points on a segment, at about twice the density of the nodes, and wherever it enters or leaves the domain.
/// They depend on the mesh, and not on how the ranks share it. Its functions are collective.
class SegmentSamples {
public:
  SegmentSamples(const Segment &, const PointLocator &, const CellFields &);

  /// The distance from the start to the formula's last zero, or not a number if there is none.
  double last_zero(CellFormula &) const;

  const Segment segment;

private:
  /// Of some successive samples.
  Vector values_of(CellFormula &, std::size_t first, std::size_t count) const;

  const PointLocator &locator;
  /// Of all ranks' points, in order. A gap in the domain has one that no rank owns.
  Vector distances;
  std::vector<bool> is_gap;
  /// This rank's points, and their numbers.
  std::vector<CellPoint> points;
  std::vector<std::size_t> numbers;
};

} // namespace phasefield
