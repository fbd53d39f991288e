#pragma once

#include <phasefield/space/reference_cell.h>

#include <cstdint>

namespace phasefield {

/// A cell beside a coarser one lists its parent's nodes on the shared face or edge. Its own values there are
/// C times the listed ones, where C interpolates along each grid line of that face or edge.
class HangingNodes {
public:
  explicit HangingNodes(const ReferenceCell &);

  /// C, in place. A code is one of `NodeNumbering::hanging_codes`.
  void interpolate(int code, double *values) const;
  /// The transpose of C, in place.
  void distribute(int code, double *values) const;

  bool is_hanging(int code, int node) const { return patterns[code].is_hanging[node]; }
  int n_hanging_faces(int code) const;
  /// The two end nodes of each hanging line that is an edge of the parent.
  const std::vector<std::array<int, 2>> &hanging_edges(int code) const { return patterns[code].edges; }

private:
  struct Line {
    int first;
    int stride;
    int half;
  };
  struct Pattern {
    std::vector<Line> lines;
    std::vector<bool> is_hanging;
    std::vector<std::array<int, 2>> edges;
  };
  static Pattern decode(const ReferenceCell &, int code);
  static void apply(const LineMatrix &, const Line &, double *values);

  int dimension;
  std::vector<Pattern> patterns;
  std::array<LineMatrix, 2> to_half;
  std::array<LineMatrix, 2> from_half;
};

} // namespace phasefield
