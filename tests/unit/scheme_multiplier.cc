#include <phasefield/scheme/multiplier.h>
#include <phasefield/scheme/stability.h>
#include <phasefield/scheme/telescoping.h>
#include <phasefield/scheme/weights.h>

#include <gtest/gtest.h>

#include <cmath>
#include <random>
#include <valarray>

namespace phasefield {
namespace {

// A polynomial in y whose coefficients are polynomials in beta, both with the highest power first.
using Table = std::vector<std::vector<int>>;

// The paper's f_k and h_k, with denominators cleared.
const Table f_3{{3, 9, 5, -3, -2}, {-6, -18, -13, 1, 4}, {3, 9, 8, 2, 4}};
const Table f_4{{-2, -15, -39, -38, -1, 17, 6},
                {6, 45, 117, 115, 12, -34, -12},
                {-6, -45, -117, -116, -21, 17, 9},
                {2, 15, 39, 39, 10, 0, 15}};
const Table f_5{{5, 70, 390, 1090, 1539, 820, -350, -540, -144},
                {-20, -280, -1550, -4260, -5836, -3024, 950, 1396, 336},
                {30, 420, 2310, 6240, 8244, 3932, -1260, -1340, -204},
                {-20, -280, -1530, -4060, -5136, -2072, 1070, 652, 36},
                {5, 70, 380, 990, 1189, 344, -410, -168, 336}};
const Table h_3{{1, 2, 1, 0}, {-2, -4, -1, 1}, {1, 2, 0, 1}};
const Table h_4{{-2, -15, -41, -51, -29, -6, 0},
                {6, 45, 117, 117, 21, -18, 0},
                {-6, -45, -111, -81, 45, 63, 27},
                {2, 15, 35, 15, -37, -39, 9}};
const Table h_5{{6, 73, 348, 814, 930, 373, -132, -108, 0},
                {-24, -292, -1366, -3013, -2881, -193, 1391, 618, 0},
                {36, 438, 2010, 4155, 3063, -1659, -3381, -1206, 0},
                {-24, -292, -1314, -2527, -1203, 2405, 3117, 1008, 270},
                {6, 73, 322, 571, 91, -926, -995, -312, 18}};

// The minimum at origin - s for s in (0, 2], sampled at 200 points in each decade of s.
double sampled_minimum(const Table &table, double beta, double origin) {
  std::vector<double> coefficients;
  for (const std::vector<int> &row : table) {
    double coefficient = 0;
    for (const int entry : row)
      coefficient = coefficient * beta + entry;
    coefficients.push_back(coefficient);
  }

  double minimum = HUGE_VAL;
  for (int i = 0; i <= 200 * (5 + 2 * std::log10(beta)); ++i) {
    const double argument = origin - 2 * std::pow(10., -i / 200.);
    double value = 0;
    for (const double coefficient : coefficients)
      value = value * argument + coefficient;
    minimum = std::min(minimum, value);
  }
  return minimum;
}

// The minimum for y in [-1, 1], from the polynomial as it is printed.
double naive_minimum(const Table &table, double beta) {
  return sampled_minimum(table, beta, 1);
}

// The same in powers of y - 1. The high powers of beta then cancel in integers, without rounding.
double precise_minimum(Table table, double beta) {
  for (std::size_t end = table.size(); end > 1; --end)
    for (std::size_t row = 1; row < end; ++row)
      for (std::size_t column = 0; column < table[row].size(); ++column)
        table[row][column] += table[row - 1][column];
  return sampled_minimum(table, beta, 0);
}

Multiplier examine(int order, double beta) {
  const std::optional<Multiplier> multiplier = examine_multiplier(order, beta);
  if (!multiplier)
    throw std::logic_error("No splitting at this order.");
  return *multiplier;
}

void expect_near(const std::vector<double> &actual, const std::vector<double> &expected) {
  ASSERT_EQ(actual.size(), expected.size());
  for (std::size_t i = 0; i < actual.size(); ++i)
    EXPECT_NEAR(actual[i], expected[i], 1e-11 * expected.back());
}

TEST(SchemeMultiplier, SplittingMatchesThePaper) {
  for (const double x : {1., 1.3, 2., 5., 40.}) {
    EXPECT_DOUBLE_EQ(examine(2, x).eta, (x - 1) / x);
    EXPECT_DOUBLE_EQ(examine(3, x).eta, (x - 1) / (x + 1));
    EXPECT_DOUBLE_EQ(examine(4, x).eta, (x - 1) / (x + 3));
    EXPECT_DOUBLE_EQ(examine(5, x).eta, (x - 1) / (x + 15));

    expect_near(examine(2, x).d, {0, 1 / x});
    expect_near(examine(3, x).d, {0, (1 - x) / (1 + x), 1});
    expect_near(examine(4, x).d, {-x * (x * x - 1) / (6 * (x + 3)), x * (x - 1) / 2, 1 - x * (x + 1) / 2,
                                  x * x / 6 + x / 2 + 1. / 3});

    Weights fifth = scheme_weights(5, x);
    for (int i = 0; i < 5; ++i)
      fifth.b[i] -= (x - 1) / (x + 15) * fifth.c[i];
    expect_near(examine(5, x).d, fifth.b);
  }
}

TEST(SchemeMultiplier, HoldsFromTheKnownBetas) {
  EXPECT_FALSE(examine_multiplier(1, 2));
  for (const int order : {1, 2, 3})
    for (const double beta : {1., 1.01, 2., 9., 1000., largest_beta})
      EXPECT_TRUE(has_multiplier(order, beta));
  for (const double beta : {1., 1.5, 1.51, 1.52, 1.6, 2., 9., 1000., largest_beta})
    EXPECT_EQ(has_multiplier(4, beta), precise_minimum(h_4, beta) >= 0) << beta;
  for (const double beta : {1., 1.5, 1.6, 2.})
    EXPECT_EQ(has_multiplier(4, beta), beta >= 1.6) << beta;
  for (const double beta : {1., 3., 6., 6.5, 7., 100., 150., 200., 1000., largest_beta})
    EXPECT_EQ(has_multiplier(5, beta), beta >= 6.5) << beta;
  for (int order = 1; order <= 5; ++order)
    EXPECT_TRUE(has_multiplier(order, default_explicit_beta(order)));
}

TEST(SchemeMultiplier, MarginsMatchThePapersPolynomialsInHighPrecision) {
  for (const double beta : {1., 1.5, 2., 6., 6.5, 150., 1000., largest_beta}) {
    SCOPED_TRACE(beta);
    const auto expect = [&](double margin, const Table &table, double denominator) {
      const double expected = precise_minimum(table, beta) / denominator;
      EXPECT_NEAR(margin, expected, 0.03 * std::abs(expected));
    };
    EXPECT_DOUBLE_EQ(examine(2, beta).a_minimum, 2);
    EXPECT_DOUBLE_EQ(examine(2, beta).d_minimum, 1 / beta);
    expect(examine(3, beta).a_minimum, f_3, 3);
    expect(examine(3, beta).d_minimum, h_3, beta + 1);
    expect(examine(4, beta).a_minimum, f_4, 9);
    expect(examine(4, beta).d_minimum, h_4, 9 * (beta + 3));
    expect(examine(5, beta).a_minimum, f_5, 180);
    expect(examine(5, beta).d_minimum, h_5, 18 * (beta + 15));
  }
}

TEST(SchemeMultiplier, RoundingExplainsThePapersFailuresAtLargeBeta) {
  EXPECT_LT(naive_minimum(h_5, 1000), 0);
  EXPECT_GT(precise_minimum(h_5, 1000), 0);
}

TEST(SchemeMultiplier, RootsOfCMatchThePaper) {
  for (const double beta : {1., 2., 9., 1000.}) {
    EXPECT_NEAR(examine(2, beta).largest_root_of_c, beta / (beta + 1), 1e-14);
    EXPECT_NEAR(examine(3, beta).largest_root_of_c, std::sqrt(beta / (beta + 2)), 1e-14);
    EXPECT_TRUE(examine(4, beta).roots_inside());
    EXPECT_TRUE(examine(5, beta).roots_inside());
  }
  // At beta = 1, C = zeta^k - (zeta - 1)^k, whose largest root is 1 / (2 sin(pi / k)).
  for (const int order : {4, 5})
    EXPECT_NEAR(examine(order, 1).largest_root_of_c, 0.5 / std::sin(M_PI / order), 1e-14);
}

TEST(SchemeMultiplier, ClassicalBoundsFallWithTheOrder) {
  EXPECT_NEAR(nevanlinna_odeh_bound(2).value_or(0), 0.5774, 1e-4);
  EXPECT_NEAR(nevanlinna_odeh_bound(3).value_or(0), 0.3452, 1e-4);
  EXPECT_NEAR(nevanlinna_odeh_bound(4).value_or(0), 0.1767, 1e-4);
  EXPECT_FALSE(nevanlinna_odeh_bound(1));
  EXPECT_FALSE(nevanlinna_odeh_bound(5));
}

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
      const Row d = examine(order, beta).d;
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
