#include "meshes.h"

#include <phasefield/solver/laplacian.h>
#include <phasefield/space/stiffness.h>
#include <phasefield/space/transfer.h>

#include <gtest/gtest.h>

namespace phasefield {
namespace {

/// The unit square or cube with hanging nodes, with a dimension and a degree.
class RandomBox : public testing::TestWithParam<std::tuple<int, int>> {
protected:
  const int dimension = std::get<0>(GetParam());
  const int degree = std::get<1>(GetParam());
  const std::unique_ptr<Forest> forest = make_forest(dimension == 2 ? "square" : "cube");
};

TEST_P(RandomBox, GivesTheExactEnergyOfAPolynomial) {
  const Space space(*forest, degree);
  EXPECT_NEAR(space.volume(), 1, 1e-13);
  const Vector u =
      sample(space, [&](const Point &p) { return std::pow(p[0], degree) + 2 * p[1] + 3 * p[2]; });
  Vector product(u.size());
  const Laplacian laplacian(assemble_stiffness(CellQuadrature(space)), space.mass());
  laplacian.add_product(1, u.data(), product.data());
  EXPECT_NEAR(integral(space, product), 0, 1e-13 * laplacian.lambda);
  for (std::size_t i = 0; i < u.size(); ++i)
    product[i] *= u[i];
  EXPECT_NEAR(integral(space, product), degree * degree / (2. * degree - 1) + 4 + (dimension == 3 ? 9 : 0),
              1e-10);
}

TEST_P(RandomBox, TransfersPolynomialsExactlyAndAnyFieldsMass) {
  const auto polynomial = [&](const Point &p) { return std::pow(p[0] * (p[1] - 0.3) * (1 + p[2]), degree); };
  std::optional<Space> space(std::in_place, *forest, degree);
  Vector smooth = sample(*space, polynomial);
  Vector noise = sample(*space, rough);
  const double mass = integral(*space, noise);
  const CellData data = to_cells(*space, {smooth.data(), noise.data()});
  from_cells(data, *space, {smooth.data(), noise.data()});
  EXPECT_LT(relative_distance(noise, sample(*space, rough)), 3e-14);

  space.reset();
  change_at_random(*forest, 7);
  if (dimension == 2 || degree < 5)
    change_at_random(*forest, 8);
  space.emplace(*forest, degree);
  smooth.resize(space->size());
  noise.resize(space->size());
  from_cells(data, *space, {smooth.data(), noise.data()});
  EXPECT_LT(relative_distance(smooth, sample(*space, polynomial)), 1e-13);
  EXPECT_NEAR(integral(*space, noise), mass, 1e-13);
}

INSTANTIATE_TEST_SUITE_P(Degrees, RandomBox,
                         testing::Combine(testing::Values(2, 3), testing::Values(1, 2, 3, 5)));

} // namespace
} // namespace phasefield
