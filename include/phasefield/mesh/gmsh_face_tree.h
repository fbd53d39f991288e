#pragma once

#include <phasefield/mesh/gmsh_face.h>

namespace phasefield {

/// Finds the faces near a face. Its boxes turn with the faces: upright boxes round long, slanted faces would
/// all overlap, and the search would take quadratic time.
class FaceTree {
public:
  explicit FaceTree(const std::vector<GmshFace> &faces);

  /// The indices of all faces within `distance` of `face`, and of some more. Those that are near only the
  /// outermost 2 % of `face` may be left out, since any number of faces may meet at a corner.
  std::vector<std::size_t> near(const GmshFace &face, double distance) const;

private:
  struct TurnedBox {
    Frame frame;
    Point center;
    Point half_sizes;
  };

  /// Holds order[begin, end). Its children are the next node and `second_child`.
  struct Node {
    TurnedBox box;
    std::size_t begin, end, second_child;
  };

  /// From the bounds of the coordinates in a face's frame, with the origin at its centre.
  static TurnedBox turned(const GmshFace &face, const Box &bounds);
  static bool is_apart_along_own_axis(const TurnedBox &box, const TurnedBox &other);
  void add_node(const std::vector<GmshFace> &faces, std::size_t begin, std::size_t end);

  std::vector<std::size_t> order;
  std::vector<Node> nodes;
};

} // namespace phasefield
