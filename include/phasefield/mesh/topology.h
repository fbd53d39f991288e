#pragma once

#include <phasefield/mesh/cell.h>
#include <phasefield/mesh/coarse_mesh.h>

#include <optional>

namespace phasefield {

/// How the coarse cells are connected.
///
/// Faces are connected if they have the same vertices, or are periodic images. Edges and corners are
/// connected only through a chain of such faces. Cells that merely touch along an edge or at a corner are
/// therefore apart, as they are in the differential equation: nothing diffuses through a line or a point.
struct Topology {
  /// Throws InputError if the faces on two periodic sides do not match.
  Topology(const CoarseMesh &, const std::array<bool, 3> &periodic);

  /// By cell and face.
  std::vector<std::array<FaceNeighbor, 6>> neighbors;
  /// By 8 cell + vertex: a number that connected corners share.
  std::vector<unsigned> corner_classes;
  /// In 3D, by 12 cell + edge, with p4est's numbering of edges: the same, and whether the edge runs against
  /// the direction of its class.
  std::vector<unsigned> edge_classes;
  std::vector<bool> edge_is_reversed;
};

/// Copies vertices until cells share none but those of connected corners and edges, since deal.II joins
/// whatever has the same vertices. This may also part two connected faces, which are then joined as periodic
/// ones are. Returns a position at which cells only touched, if there is one.
std::optional<Point> separate_touching_cells(const Topology &, CoarseMesh &);

} // namespace phasefield
