// The tuned cycle, on our coarse levels and on ML's, and ML alone: each inverts L + rho in a few iterations.

#include "meshes.h"

#include <phasefield/mesh/shapes.h>
#include <phasefield/solver/dealii_gmres.h>
#include <phasefield/solver/multigrid_preconditioner.h>
#include <phasefield/solver/single_precision_gmres.h>
#include <phasefield/space/stiffness.h>

#include <gtest/gtest.h>

namespace phasefield {
namespace {

DiffusionProblem diffusion_problem(const Space &space, bool is_stretched = false) {
  const auto stiffness = [&space] { return assemble_stiffness(CellQuadrature(space)); };
  const CellCoefficients plain{1, {}, {}};
  return {space.nodes().suits_matrix_free()
              ? std::make_shared<Laplacian>(CellOperator(CellQuadrature(space), plain))
              : std::make_shared<Laplacian>(stiffness(), space.mass()),
          &space.mass(),
          stiffness,
          [&space] { return linear_elements(space); },
          space.reference().degree,
          is_stretched};
}

/// GMRES gains three digits, at shifts from the lowest eigenvalue to beyond the highest.
template <typename Number>
void expect_few_iterations(const Space &space, const Laplacian &laplacian, Preconditioner<Number> &inverse,
                           LinearSolver<Number> &&gmres, int max_iterations) {
  for (const double physical_shift : {1., 1e3, 1e6}) {
    const auto shift = static_cast<Number>(physical_shift / laplacian.lambda);
    inverse.set_shift(shift);
    AlignedVector<Number> product(laplacian.array_size()), x = product;
    const auto apply = [&](Number *in, Number *out) {
      laplacian.multiply(in, [&](std::size_t i, Number sum) { product[i] = sum + shift * in[i]; });
      inverse.apply(product.data(), out);
      for (Number *array : {in, out})
        std::fill(array + laplacian.size, array + laplacian.array_size(), 0);
    };
    const Vector exact = sample(space, rough);
    AlignedVector<Number> start(exact.begin(), exact.end());
    start.resize(x.size());
    apply(start.data(), x.data());
    const double norm = std::sqrt(parallel::sum(inner_product(x.data(), x.data(), x.size())));
    EXPECT_LE(gmres.solve(apply, x, norm, 5e-4 * norm, 30).iterations, max_iterations) << physical_shift;
    EXPECT_LT(relative_distance(x, exact), 0.01) << physical_shift;
  }
}

void expect_few_iterations(const Space &space, bool is_stretched) {
  const DiffusionProblem problem = diffusion_problem(space, is_stretched);
  for (const CoarseLevels levels : {CoarseLevels::own, CoarseLevels::ml})
    expect_few_iterations(space, *problem.laplacian, *multigrid_factory(problem, levels)(),
                          SinglePrecisionGmres(), 10);
  expect_few_iterations(space, *problem.laplacian, *amg_factory(problem)(), DealiiGmres(), 15);
}

class PeriodicBox : public testing::TestWithParam<std::tuple<int, int>> {};

TEST_P(PeriodicBox, NeedsFewIterationsAtAnyShift) {
  const auto [dimension, degree] = GetParam();
  const std::unique_ptr<Forest> forest = make_forest(dimension == 2 ? "periodic_square" : "periodic_cube");
  if (degree == 1)
    forest->refine_globally(1);
  expect_few_iterations(Space(*forest, degree), false);
}

INSTANTIATE_TEST_SUITE_P(Degrees, PeriodicBox,
                         testing::Combine(testing::Values(2, 3), testing::Values(1, 2, 3, 5)));

TEST(CurvedCells, NeedFewIterationsAtAnyShift) {
  for (const int dimension : {2, 3}) {
    const std::unique_ptr<Forest> forest = Forest::create(make_ball(dimension, {0, 0, 0}, 1), {});
    forest->refine_globally(dimension == 2 ? 4 : 2);
    const Space space(*forest, 3);
    ASSERT_TRUE(space.nodes().suits_matrix_free());
    expect_few_iterations(space, false);
  }
}

TEST(StretchedCells, NeedFewIterationsAtAnyShift) {
  for (const Point &corner : {Point{1, 0.02, 0}, Point{1, 1, 0.02}, Point{0.05, 1, 0.05}}) {
    const std::vector<unsigned> cells(corner[2] > 0 ? 3 : 2, 1);
    const std::unique_ptr<Forest> forest = Forest::create(make_box({{0, 0, 0}, corner}, cells), {});
    forest->refine_globally(corner[2] > 0 ? 2 : 4);
    expect_few_iterations(Space(*forest, 3), true);
  }
}

/// If every rank kept its own aggregates, the last level would grow with their number.
TEST(CoarseLevels, MoveToFewerRanks) {
  const std::unique_ptr<Forest> forest = Forest::create(make_box({{0, 0, 0}, {1, 1, 0}}, {1, 1}), {});
  forest->refine_globally(5);
  const Space space(*forest, 2);
  MultigridHierarchy hierarchy(diffusion_problem(space), CoarseLevels::own);
  std::size_t last = 0;
  while (!hierarchy.level(last).is_last)
    ++last;
  const MultigridHierarchy::Level &level = hierarchy.level(last);
  EXPECT_GE(last, 3);
  EXPECT_LE(level.dense.size(), 40 * 40);
  EXPECT_LE(parallel::sum(level.size > 0 ? 1. : 0.), 2);
}

} // namespace
} // namespace phasefield
