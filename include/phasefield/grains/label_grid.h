#pragma once

#include <phasefield/base/point.h>
#include <phasefield/grains/colouring.h>

namespace phasefield {

/// Equal voxels that fill a box, each with the index of a grain. x runs fastest.
struct LabelGrid {
  using Index = std::array<int, 3>;
  static constexpr int none = -1;

  LabelGrid(const Index &shape, const Box &, const std::array<bool, 3> &periodic);

  std::size_t place_of(const Index &index) const {
    return (static_cast<std::size_t>(index[2]) * shape[1] + index[1]) * shape[0] + index[0];
  }
  Point center(const Index &) const;
  /// Of the nearest voxel.
  int label_at(const Point &) const;

  template <typename Visit>
  void for_each_voxel(const Visit &visit) const {
    for (int k = 0; k < shape[2]; ++k)
      for (int j = 0; j < shape[1]; ++j)
        for (int i = 0; i < shape[0]; ++i)
          visit(Index{i, j, k});
  }

  /// The grains that have at most two others between them. The weight is 1 / (1 + gap), with the gap in mean
  /// diameters of a grain, so it is 1 for those that touch.
  GrainGraph graph(std::size_t n_grains) const;

  /// At each voxel, the distance to the edge of the chosen grains, positive inside them.
  std::vector<float> signed_distances(const std::vector<bool> &is_chosen) const;
  /// Multilinear between the voxels' centres.
  double interpolate(const std::vector<float> &values, const Point &) const;

  Index shape;
  Box box;
  std::array<bool, 3> periodic;
  /// Zero along an axis with one voxel.
  Point spacing{};
  std::vector<int> labels;

private:
  /// Returns false if that leaves the box.
  bool advance(Index &, const Index &step) const;
  /// In units of the box's diagonal, from each voxel's centre to the nearest at which the square is zero.
  void complete_squares(std::vector<float> &squares) const;
};

} // namespace phasefield
