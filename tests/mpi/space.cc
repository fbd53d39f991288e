#include <phasefield/base/parallel.h>
#include <phasefield/mesh/shapes.h>
#include <phasefield/solver/gmres.h>
#include <phasefield/solver/shifted_inverse.h>
#include <phasefield/space/stiffness.h>
#include <phasefield/space/transfer.h>
#include <phasefield/space/weighted_stiffness.h>

#include <gtest/gtest.h>

#include <cmath>

namespace phasefield {
namespace {

/// The unit square or cube, with a dimension and a degree.
class RandomMesh : public testing::TestWithParam<std::tuple<int, int>> {
protected:
  void create(bool is_periodic) {
    const std::vector<unsigned> counts(dimension, 1);
    forest = Forest::create(make_box({{0, 0, 0}, {1, 1, dimension == 3 ? 1. : 0.}}, counts),
                            {is_periodic, is_periodic, is_periodic && dimension == 3});
    forest->refine_globally(1);
    for (unsigned seed = 0; seed < (dimension == 2 ? 4 : 2); ++seed)
      change_at_random(seed);
  }

  /// Refines about a third of the cells, and coarsens some families.
  void change_at_random(unsigned seed) {
    std::vector<unsigned> levels;
    for (const Cell &cell : forest->cells()) {
      const auto draw = [&](std::uint64_t path) {
        return ((path + 31 * cell.level + 977 * seed) * 0x9e3779b97f4a7c15 >> 40) % 3;
      };
      const bool coarsens = cell.level > 1 && draw(child_path(cell) / 8) == 1;
      levels.push_back(coarsens ? cell.level - 1 : cell.level + (draw(child_path(cell)) == 0));
    }
    forest->adapt(levels);
  }

  template <typename Function>
  static Vector sample(const Space &space, const Function &function) {
    Vector values(space.size());
    for (std::size_t i = 0; i < values.size(); ++i)
      values[i] = function(space.position(i));
    return values;
  }

  static double integral(const Space &space, const Vector &values) {
    return parallel::sum(weighted_sum(space.mass(), values.data()));
  }

  static double distance(const Vector &a, const Vector &b) {
    double largest = 0;
    for (std::size_t i = 0; i < a.size(); ++i)
      largest = std::max(largest, std::abs(a[i] - b[i]));
    return parallel::max(largest);
  }

  static Hierarchy hierarchy_of(const Space &space) {
    return {assemble_stiffness(space.domain(), space.cells(), space.nodes()), space.mass(),
            [&] { return linear_elements(space); }};
  }

  static double rough(const Point &p) { return 2 + std::sin(97 * p[0] + 61 * p[1] * p[1] + 43 * p[2]); }

  const int dimension = std::get<0>(GetParam());
  const int degree = std::get<1>(GetParam());
  std::unique_ptr<Forest> forest;
};

TEST_P(RandomMesh, GivesTheExactEnergyOfAPolynomial) {
  create(false);
  const Space space(*forest, degree);
  ASSERT_GT(space.nodes().count_hanging_nodes(), 0);
  EXPECT_NEAR(space.volume(), 1, 1e-13);
  const Vector u =
      sample(space, [&](const Point &p) { return std::pow(p[0], degree) + 2 * p[1] + 3 * p[2]; });
  Vector product;
  hierarchy_of(space).laplacian(u.data(), product);
  for (std::size_t i = 0; i < u.size(); ++i)
    product[i] *= u[i];
  EXPECT_NEAR(integral(space, product), degree * degree / (2. * degree - 1) + 4 + (dimension == 3 ? 9 : 0),
              1e-10);
}

TEST_P(RandomMesh, HasOneLaplacianAssembledOrCellByCell) {
  create(true);
  const Space space(*forest, degree);
  const Vector u = sample(space, rough);
  const Hierarchy hierarchy = hierarchy_of(space);
  Vector assembled;
  hierarchy.laplacian(u.data(), assembled);
  const WeightedStiffness weighted(space);
  EXPECT_LT(distance(assembled, weighted.apply(weighted.spread(Vector(u.size(), 1).data()), u.data())),
            1e-12 * hierarchy.lambda());
  EXPECT_NEAR(integral(space, assembled), 0, 1e-13 * hierarchy.lambda());
}

TEST_P(RandomMesh, TransfersPolynomialsExactlyAndAnyFieldsMass) {
  create(false);
  const auto polynomial = [&](const Point &p) { return std::pow(p[0] * (p[1] - 0.3) * (1 + p[2]), degree); };
  std::optional<Space> space(std::in_place, *forest, degree);
  Vector smooth = sample(*space, polynomial);
  Vector noise = sample(*space, rough);
  const double mass = integral(*space, noise);
  const CellData data = to_cells(*space, {smooth.data(), noise.data()});
  from_cells(data, *space, {smooth.data(), noise.data()});
  EXPECT_LT(distance(noise, sample(*space, rough)), 1e-13);

  change_at_random(7);
  change_at_random(8);
  space.emplace(*forest, degree);
  smooth.resize(space->size());
  noise.resize(space->size());
  from_cells(data, *space, {smooth.data(), noise.data()});
  EXPECT_LT(distance(smooth, sample(*space, polynomial)), 1e-12);
  EXPECT_NEAR(integral(*space, noise), mass, 1e-13);
}

TEST_P(RandomMesh, NeedsFewMultigridCyclesAtAnyShift) {
  create(true);
  const Space space(*forest, degree);
  Hierarchy hierarchy = hierarchy_of(space);
  const Hierarchy::Level &level = hierarchy.finest();
  ShiftedInverse inverse(hierarchy, 3);
  for (const double physical_shift : {1., 1e3, 1e6}) {
    const auto shift = static_cast<float>(physical_shift / hierarchy.lambda());
    inverse.set_shift(shift);
    Floats product(level.array_size), x = product;
    const auto apply = [&](float *in, float *out) {
      level.laplacian.multiply_differences(
          in, [&](std::size_t i, float sum) { product[i] = sum + shift * in[i]; });
      inverse.apply(product.data(), out);
      for (float *array : {in, out})
        std::fill(array + level.size, array + level.array_size, 0.F);
    };
    Vector exact = sample(space, rough);
    Floats start(exact.begin(), exact.end());
    start.resize(level.array_size);
    apply(start.data(), x.data());
    EXPECT_LE(Gmres().solve(apply, x, Gmres::norm(x), 0, 30).iterations, 10) << physical_shift;
    EXPECT_LT(distance({x.begin(), x.begin() + level.size}, exact), 0.03) << physical_shift;
  }
}

INSTANTIATE_TEST_SUITE_P(Degrees, RandomMesh,
                         testing::Combine(testing::Values(2, 3), testing::Values(1, 2, 3, 5)));

} // namespace
} // namespace phasefield
