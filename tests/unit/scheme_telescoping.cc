#include <phasefield/scheme/multiplier.h>
#include <phasefield/scheme/telescoping.h>
#include <phasefield/scheme/weights.h>

#include <gtest/gtest.h>

#include <cmath>
#include <random>
#include <valarray>

namespace phasefield {
namespace {

using Level = std::valarray<double>;
using Row = std::vector<double>;

// The weighted sum of the levels that end at `newest`.
Level combine(const Row &weights, const std::vector<Level> &levels, std::size_t newest) {
  Level sum(0., levels[0].size());
  for (std::size_t i = 0; i < weights.size(); ++i)
    sum += weights[i] * levels[newest + 1 - weights.size() + i];
  return sum;
}

double sum_of_squares(const std::vector<Row> &rows, const std::vector<Level> &levels, std::size_t newest) {
  double sum = 0;
  for (const Row &row : rows)
    sum += std::pow(combine(row, levels, newest), 2.).sum();
  return sum;
}

void expect_identity(const Row &x, const Row &c, const Telescoping &identity, std::mt19937 &random) {
  const std::size_t newest = c.size();
  std::normal_distribution<double> normal;
  std::vector<Level> levels(newest + 1, Level(7));
  for (Level &level : levels)
    for (double &value : level)
      value = normal(random);

  const double product = (combine(x, levels, newest) * combine(c, levels, newest)).sum();
  const double energy = sum_of_squares(identity.energy, levels, newest);
  const double dissipation = sum_of_squares(identity.dissipation, levels, newest);
  EXPECT_NEAR(product, energy - sum_of_squares(identity.energy, levels, newest - 1) + dissipation,
              1e-11 * (energy + dissipation));

  // The rows form a triangle, so the energy is a norm if its diagonal has no zero.
  for (const Row &row : identity.energy)
    EXPECT_GT(std::abs(row.front()), 0);
}

TEST(SchemeTelescoping, IdentitiesHoldOnRandomVectors) {
  std::mt19937 random(2);
  for (const int order : {2, 3})
    for (int i = 0; i <= 100; ++i) {
      const double beta = std::pow(100., i / 100.);
      SCOPED_TRACE(testing::Message() << order << ", " << beta);
      const Weights weights = scheme_weights(order, beta);
      const Row d = examine_multiplier(order, beta).value_or(Multiplier{}).d;
      expect_identity(weights.a, weights.c, telescoping_of_a(order, beta), random);
      expect_identity(d, weights.c, telescoping_of_d(order, beta), random);
    }
}

TEST(SchemeTelescoping, PrintedSecondOrderFormulaIsTwiceTheProduct) {
  for (const double beta : {1., 2., 7.5}) {
    const double e = -std::sqrt(2 * beta * (2 * beta + 1));
    const double f = (-std::sqrt(2.) - e) / 2, c = f, d = std::sqrt(2.) + f;
    const double b = (-beta * (2 * beta - 1) - 2 * e * f) / (-2 * c);
    const double a = (3 * beta + 1 - 2 * std::sqrt(beta * (2 * beta + 1))) / (2 * std::pow(beta + 1, 2));

    // For the levels 0, 0, 1.
    const Weights weights = scheme_weights(2, beta);
    EXPECT_NEAR(a + b * b + d * d, 2 * weights.a.back() * weights.c.back(), 1e-11);
  }
}

TEST(SchemeTelescoping, RefusesWhatThePaperDoesNotCover) {
  EXPECT_THROW(telescoping_of_a(4, 2), std::invalid_argument);
  EXPECT_THROW(telescoping_of_d(1, 2), std::invalid_argument);
  EXPECT_THROW(telescoping_of_a(3, 101), std::invalid_argument);
  EXPECT_THROW(telescoping_of_d(2, 0.5), std::invalid_argument);
}

} // namespace
} // namespace phasefield
