#include <phasefield/grains/grain_pattern.h>

#include <gtest/gtest.h>

#include <random>

namespace phasefield {
namespace {

GrainGraph wheel(int n_spokes) {
  std::vector<GrainGraph::Edge> edges;
  for (int k = 0; k < n_spokes; ++k)
    edges.insert(edges.end(), {{k, n_spokes, 1}, {k, (k + 1) % n_spokes, 1}});
  return {n_spokes + 1U, edges};
}

TEST(GrainGraph, FindsTheChromaticNumbersOfWheels) {
  EXPECT_EQ(wheel(6).colours_needed(1, 0, GrainGraph::Colours(7)), 3);
  EXPECT_EQ(wheel(7).colours_needed(1, 0, GrainGraph::Colours(8)), 4);
}

TEST(GrainGraph, LeavesOnlyTheLightestEdgeWithinAColour) {
  const GrainGraph triangle(3, {{0, 1, 0.5}, {1, 2, 0.1}, {2, 0, 0.3}, {1, 0, 0.2}});
  GrainGraph::Colours colours(3);
  EXPECT_FALSE(triangle.separate(2, 0, colours));
  EXPECT_EQ(triangle.worst(colours), 0.5);
  triangle.spread(2, colours);
  EXPECT_EQ(triangle.worst(colours), 0.1);
}

TEST(LabelGrid, DistancesAreThoseOfASearchOverAllVoxels) {
  LabelGrid grid({7, 5, 4}, {{0, 0, 0}, {7e-9, 10e-9, 6e-9}}, {true, false, true});
  std::minstd_rand random;
  for (int &label : grid.labels)
    label = random() % 20 == 0 ? 1 : 0;
  const std::vector<float> distances = grid.signed_distances({false, true});
  grid.for_each_voxel([&](const LabelGrid::Index &own) {
    const int label = grid.labels[grid.place_of(own)];
    double least = 1;
    grid.for_each_voxel([&](const LabelGrid::Index &other) {
      if (grid.labels[grid.place_of(other)] != label)
        least =
            std::min(least, periodic_distance(grid.center(own), grid.center(other), grid.box, grid.periodic));
    });
    EXPECT_NEAR(grid.interpolate(distances, grid.center(own)), (2 * label - 1) * (least - 0.5e-9), 1e-14);
  });
}

TEST(LabelGrid, WeighsTheGapsBetweenLayers) {
  LabelGrid grid({8, 1, 1}, {{0, 0, 0}, {8, 0, 0}}, {});
  grid.labels = {0, 0, 1, 2, 2, 2, 3, 3};
  const GrainGraph graph = grid.graph(4);
  // The mean diameter is 2.
  EXPECT_DOUBLE_EQ(graph.worst({0, 0, 1, 2}), 1);
  EXPECT_DOUBLE_EQ(graph.worst({0, 1, 0, 2}), 1 / (1 + 0.5));
  EXPECT_DOUBLE_EQ(graph.worst({0, 1, 2, 0}), 1 / (1 + 2.));
}

TEST(VoronoiGrains, EachPointIsInOneFieldWhoseDistanceIsContinuousAndPeriodic) {
  for (const int dimension : {1, 2, 3})
    for (const std::size_t n_grains : {2, 40}) {
      GrainParameters parameters;
      parameters.n_voronoi = n_grains;
      parameters.patterned.resize(std::min<std::size_t>(n_grains, 12));
      const Point upper{3, dimension > 1 ? 2. : 0., dimension > 2 ? 2. : 0.};
      const auto grains =
          make_voronoi_grains(parameters, 5, {true, {{}, upper}, dimension, {true, false, false}});
      EXPECT_TRUE(grains->is_separated());
      const auto at = [&](double s) { return Point{3 * s, upper[1] * 0.4, upper[2] * 0.7}; };
      for (int k = 0; k < 300; ++k) {
        int n_inside = 0;
        for (int field = 0; field < static_cast<int>(parameters.patterned.size()); ++field) {
          const double here = grains->signed_distance(field, at(k / 300.));
          n_inside += here > 0 ? 1 : 0;
          // Far outside, a distance may be too short by what a sharp corner makes of it.
          if (here > -0.2) {
            EXPECT_NEAR(grains->signed_distance(field, at((k + 1) % 300 / 300.)), here, 0.0101);
          }
        }
        EXPECT_EQ(n_inside, 1);
      }
    }
}

} // namespace
} // namespace phasefield
