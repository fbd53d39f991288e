#pragma once

#include <phasefield/measure/segment.h>

namespace phasefield {

/// Samples arrays at equally spaced points of some segments. The points stay the same throughout a run.
class Profiles {
public:
  /// There are as many points as the finest cells would have nodes, within some limits.
  Profiles(const std::vector<Segment> &, const Domain &, unsigned finest_level, int degree);

  /// For each segment, a row for each point: its distance from the start, its coordinates and the arrays'
  /// values, which are not a number outside the domain. Collective.
  std::vector<std::vector<Vector>> sample(const Space &, const std::vector<const double *> &arrays) const;

private:
  struct Line {
    std::vector<Vector> places;
    std::vector<std::optional<TreePoint>> points;
  };
  std::vector<Line> lines;
};

} // namespace phasefield
