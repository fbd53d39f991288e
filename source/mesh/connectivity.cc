#include <phasefield/mesh/connectivity.h>

#include <p4est_connectivity.h>
#include <p8est_connectivity.h>

namespace phasefield {
namespace {

/// p4est's lists of the trees that meet at each corner, or at each edge.
struct Incidence {
  /// `classes` has `stride` entries for each cell, of which the first `n_parts` count.
  Incidence(const std::vector<unsigned> &classes, int stride, int n_parts,
            const std::vector<unsigned> &cell_of_tree, const std::vector<bool> &is_reversed) {
    std::vector<int> sizes(classes.size());
    for (const unsigned number : classes)
      ++sizes[number];
    std::vector<p4est_topidx_t> list_of_class(classes.size(), -1);
    for (std::size_t number = 0; number < sizes.size(); ++number)
      if (sizes[number] > 1) {
        list_of_class[number] = n_lists();
        offsets.push_back(offsets.back() + sizes[number]);
      }
    trees.resize(offsets.back());
    parts.resize(offsets.back());
    std::vector<p4est_topidx_t> next = offsets;
    for (std::size_t tree = 0; tree < cell_of_tree.size(); ++tree)
      for (int part = 0; part < n_parts; ++part) {
        const std::size_t index = stride * cell_of_tree[tree] + part;
        const p4est_topidx_t list = lists.emplace_back(list_of_class[classes[index]]);
        if (list >= 0) {
          trees[next[list]] = static_cast<p4est_topidx_t>(tree);
          parts[next[list]++] =
              static_cast<std::int8_t>(!is_reversed.empty() && is_reversed[index] ? part + n_parts : part);
        }
      }
  }

  p4est_topidx_t n_lists() const { return static_cast<p4est_topidx_t>(offsets.size() - 1); }

  void copy_to(p4est_topidx_t *to_lists, p4est_topidx_t *to_offsets, p4est_topidx_t *to_trees,
               std::int8_t *to_parts) const {
    if (n_lists() == 0)
      return;
    std::copy(lists.begin(), lists.end(), to_lists);
    std::copy(offsets.begin(), offsets.end(), to_offsets);
    std::copy(trees.begin(), trees.end(), to_trees);
    std::copy(parts.begin(), parts.end(), to_parts);
  }

  std::vector<p4est_topidx_t> lists;
  std::vector<p4est_topidx_t> offsets{0};
  std::vector<p4est_topidx_t> trees;
  std::vector<std::int8_t> parts;
};

template <typename Connectivity>
void set_faces_and_corners(const Topology &topology, const std::vector<unsigned> &cell_of_tree, int n_faces,
                           const Incidence &corners, Connectivity &result) {
  std::vector<p4est_topidx_t> tree_of_cell(cell_of_tree.size());
  for (p4est_topidx_t tree = 0; tree < result.num_trees; ++tree)
    tree_of_cell[cell_of_tree[tree]] = tree;
  for (p4est_topidx_t tree = 0; tree < result.num_trees; ++tree)
    for (int face = 0; face < n_faces; ++face) {
      const FaceNeighbor &other = topology.neighbors[cell_of_tree[tree]][face];
      int code = face;
      if (other.exists()) {
        // The orientation is the corner that the first corner of the lower face meets.
        const FaceNeighbor &from_lower =
            face <= other.face ? other : topology.neighbors[other.cell][other.face];
        code = other.face + n_faces * from_lower.corners[0];
      }
      result.tree_to_tree[n_faces * tree + face] = other.exists() ? tree_of_cell[other.cell] : tree;
      result.tree_to_face[n_faces * tree + face] = static_cast<std::int8_t>(code);
    }
  corners.copy_to(result.tree_to_corner, result.ctt_offset, result.corner_to_tree, result.corner_to_corner);
}

} // namespace

void set_connectivity(const Topology &topology, const std::vector<unsigned> &cell_of_tree,
                      p4est_connectivity &connectivity) {
  const Incidence corners(topology.corner_classes, 8, 4, cell_of_tree, {});
  p4est_connectivity *result =
      p4est_connectivity_new(0, connectivity.num_trees, corners.n_lists(), corners.offsets.back());
  set_faces_and_corners(topology, cell_of_tree, 4, corners, *result);
  std::swap(connectivity, *result);
  p4est_connectivity_destroy(result);
}

void set_connectivity(const Topology &topology, const std::vector<unsigned> &cell_of_tree,
                      p8est_connectivity &connectivity) {
  const Incidence corners(topology.corner_classes, 8, 8, cell_of_tree, {});
  const Incidence edges(topology.edge_classes, 12, 12, cell_of_tree, topology.edge_is_reversed);
  p8est_connectivity *result =
      p8est_connectivity_new(0, connectivity.num_trees, edges.n_lists(), edges.offsets.back(),
                             corners.n_lists(), corners.offsets.back());
  set_faces_and_corners(topology, cell_of_tree, 6, corners, *result);
  edges.copy_to(result->tree_to_edge, result->ett_offset, result->edge_to_tree, result->edge_to_edge);
  std::swap(connectivity, *result);
  p8est_connectivity_destroy(result);
}

} // namespace phasefield
