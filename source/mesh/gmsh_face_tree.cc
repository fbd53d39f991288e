#include <phasefield/mesh/gmsh_face_tree.h>

#include <algorithm>
#include <numeric>

namespace phasefield {

FaceTree::FaceTree(const std::vector<GmshFace> &faces) : order(faces.size()) {
  std::iota(order.begin(), order.end(), 0);
  nodes.reserve(2 * faces.size());
  if (!faces.empty())
    add_node(faces, 0, faces.size());
}

FaceTree::TurnedBox FaceTree::turned(const GmshFace &face, const Box &bounds) {
  TurnedBox box{face.frame, face.center, {}};
  for (int d = 0; d < 3; ++d) {
    add_multiple(box.center, (bounds.lower[d] + bounds.upper[d]) / 2, face.frame[d]);
    box.half_sizes[d] = (bounds.upper[d] - bounds.lower[d]) / 2;
  }
  return box;
}

bool FaceTree::is_apart_along_own_axis(const TurnedBox &box, const TurnedBox &other) {
  const Point offset = difference(other.center, box.center);
  for (int d = 0; d < 3; ++d) {
    double reach = box.half_sizes[d];
    for (int e = 0; e < 3; ++e)
      reach += other.half_sizes[e] * std::abs(dot(box.frame[d], other.frame[e]));
    if (std::abs(dot(box.frame[d], offset)) > reach)
      return true;
  }
  return false;
}

void FaceTree::add_node(const std::vector<GmshFace> &faces, std::size_t begin, std::size_t end) {
  const std::size_t middle = (begin + end) / 2, index = nodes.size();
  const GmshFace &guide = faces[order[middle]];
  Box corners = empty_box(), centers = empty_box();
  for (std::size_t i = begin; i < end; ++i) {
    extend(centers, guide.local(faces[order[i]].center));
    for (const Point &corner : faces[order[i]].corners)
      extend(corners, guide.local(corner));
  }
  nodes.push_back({turned(guide, corners), begin, end, 0});
  if (end - begin == 1)
    return;

  const Point spread = difference(centers.upper, centers.lower);
  const Point &axis = guide.frame[std::max_element(spread.begin(), spread.end()) - spread.begin()];
  std::nth_element(
      order.begin() + begin, order.begin() + middle, order.begin() + end,
      [&](std::size_t a, std::size_t b) { return dot(faces[a].center, axis) < dot(faces[b].center, axis); });
  add_node(faces, begin, middle);
  nodes[index].second_child = nodes.size();
  add_node(faces, middle, end);
}

std::vector<std::size_t> FaceTree::near(const GmshFace &face, double distance) const {
  Box bounds = empty_box();
  for (const Point &corner : face.corners) {
    const Point local = face.local(corner);
    extend(bounds, {0.98 * local[0], 0.98 * local[1], local[2]});
  }
  TurnedBox box = turned(face, bounds);
  for (double &half_size : box.half_sizes)
    half_size += distance;

  std::vector<std::size_t> found;
  for (std::vector<std::size_t> pending(nodes.empty() ? 0 : 1); !pending.empty();) {
    const std::size_t index = pending.back();
    pending.pop_back();
    const Node &node = nodes[index];
    if (is_apart_along_own_axis(node.box, box) || is_apart_along_own_axis(box, node.box))
      continue;
    if (node.end - node.begin == 1)
      found.push_back(order[node.begin]);
    else
      pending.insert(pending.end(), {node.second_child, index + 1});
  }
  return found;
}

} // namespace phasefield
