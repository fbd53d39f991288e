#pragma once

#include <phasefield/grains/colouring.h>
#include <phasefield/grains/node_graph.h>

namespace phasefield {

/// Divides some fields into pieces, over all ranks. A piece is a connected region in which one field is above
/// a level, together with the tail that slopes down from it, as far as a floor or a valley.
struct Watershed {
  static constexpr int none = -1;

  /// Collective.
  Watershed(const NodeGraph &, const std::vector<const double *> &fields, double level, double floor);

  struct Piece {
    int field;
    double peak;
    /// A cell that holds the peak.
    Cell cell;
  };
  /// These two are the same on all ranks. The weight of a saddle is the highest value at which the tails of
  /// two pieces meet.
  std::vector<Piece> pieces;
  std::vector<GrainGraph::Edge> saddles;

  /// By field and entry of a ghosted vector.
  std::vector<Vector> values;
  std::vector<std::vector<int>> piece_at;
};

} // namespace phasefield
