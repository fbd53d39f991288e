// The operator of vector fields against deal.II's vector-valued element, and the rigid motions.

#include "meshes.h"

#include <phasefield/elasticity/displacement_space.h>
#include <phasefield/space/vector_elements.h>

#include <gtest/gtest.h>

namespace phasefield {
namespace {

class VectorFields : public testing::TestWithParam<const char *> {
protected:
  const std::unique_ptr<Forest> forest = make_forest(GetParam());
  const int dimension = forest->domain().dimension;
  const Space space{*forest, dimension == 3 ? 2 : 3};
  const CellQuadrature quadrature{space};
};

TEST_P(VectorFields, HaveOneOperatorWithAndWithoutAMatrix) {
  std::deque<CellCoefficients> coefficients;
  VectorOperator::Blocks blocks(dimension);
  for (int row = 0; row < dimension; ++row)
    for (int column = 0; column < dimension; ++column) {
      CellCoefficients &block = coefficients.emplace_back();
      blocks[row].push_back(&block);
      for (int test = 0; test <= dimension; ++test)
        for (int trial = 0; trial <= dimension; ++trial) {
          // Some are constant, and some are equal. The diagonal is positive.
          const double size =
              row == column && test == trial ? 20 : std::sin(row + 2 * column + 3 * test + trial % 2);
          const Vector values =
              sample(space, [&](const Point &p) { return size * (test == 1 ? 1 : rough(p)); });
          block.terms.push_back(
              {test, trial,
               test == 1 ? CellValues(quadrature.size(), size) : quadrature.evaluate(values.data())});
        }
    }
  const VectorOperator form(quadrature, blocks);

  const std::size_t n = space.size();
  Vector by_component(dimension * n), by_node(dimension * n), product(dimension * n), expected(dimension * n);
  for (std::size_t k = 0; k < by_node.size(); ++k)
    by_component[k % dimension * n + k / dimension] = by_node[k] =
        std::cos((k % dimension + 2) * rough(space.position(k / dimension)));
  form.apply(by_component.data(), product.data());
  assemble_vector_matrix(form, space).add_product(by_node.data(), expected.data());
  for (std::size_t k = 0; k < by_node.size(); ++k)
    by_node[k] = product[k % dimension * n + k / dimension];
  EXPECT_LT(relative_distance(by_node, expected), 1e-11);
}

INSTANTIATE_TEST_SUITE_P(Meshes, VectorFields,
                         testing::Values("line", "square", "periodic_quadrilaterals", "disc",
                                         "periodic_hexahedra", "half_twisted_ring", "revolved_curved"));

/// The walls that hold each component, where an empty name is none.
std::size_t n_free_motions(const std::string &mesh, const std::vector<std::string> &walls) {
  const std::unique_ptr<Forest> forest = make_forest(mesh);
  const Space space(*forest, 2);
  std::vector<FaceSet> held(walls.size(), FaceSet(6 * space.domain().trees.size()));
  for (std::size_t c = 0; c < walls.size(); ++c)
    if (!walls[c].empty())
      held[c] = space.domain().boundary_faces(walls[c]);
  return DisplacementSpace(space, held).free_motions.size();
}

TEST(DisplacementSpace, CountsTheMotionsThatWallsAndPeriodsLeave) {
  EXPECT_EQ(n_free_motions("square", {"", ""}), 3U);
  EXPECT_EQ(n_free_motions("square", {"left", ""}), 1U);
  // It may still turn about the corner.
  EXPECT_EQ(n_free_motions("square", {"bottom", "left"}), 1U);
  EXPECT_EQ(n_free_motions("square", {"left", "bottom"}), 0U);
  EXPECT_EQ(n_free_motions("periodic_square", {"", ""}), 2U);
  EXPECT_EQ(n_free_motions("cube", {"", "", ""}), 6U);
  EXPECT_EQ(n_free_motions("cube", {"", "", "back"}), 3U);
  EXPECT_EQ(n_free_motions("periodic_cylinder", {"", "", ""}), 4U);
  EXPECT_EQ(n_free_motions("revolved_square", {"", ""}), 1U);
  EXPECT_EQ(n_free_motions("radius_of_a_rod", {""}), 0U);
}

} // namespace
} // namespace phasefield
