#include <phasefield/scheme/weights.h>

#include <gtest/gtest.h>

#include <cmath>
#include <limits>
#include <random>

namespace phasefield {
namespace {

using Vector = std::vector<double>;

void expect_ratio(const Vector &actual, const Vector &numerators, double denominator) {
  ASSERT_EQ(actual.size(), numerators.size());
  for (std::size_t i = 0; i < actual.size(); ++i)
    EXPECT_NEAR(actual[i], numerators[i] / denominator, 1e-13 * std::abs(actual.back())) << "level " << i;
}

// The weights, applied from level `first` on to (t - centre)^power, must give `exact`.
void expect_exact(const Vector &weights, const Vector &times, int first, double centre, int power,
                  double exact) {
  double sum = 0, size = 0;
  for (std::size_t i = 0; i < weights.size(); ++i) {
    const double term = weights[i] * std::pow(times[first + i] - centre, power);
    sum += term;
    size += std::abs(term);
  }
  EXPECT_NEAR(sum, exact, 1e-12 * size) << "power " << power;
}

std::string refusal(int order, double beta) {
  try {
    scheme_weights(order, beta);
  } catch (const std::invalid_argument &error) {
    return error.what();
  }
  return "";
}

TEST(SchemeWeights, MatchThePapersClosedForms) {
  for (const double x : {1., 1.3, 2., 3., 5., 9., 100.}) {
    SCOPED_TRACE(x);
    const double x2 = x * x, x3 = x2 * x;

    const Weights second = scheme_weights(2, x);
    expect_ratio(second.a, {2 * x - 1, -4 * x, 2 * x + 1}, 2);
    expect_ratio(second.b, {1 - x, x}, 1);
    expect_ratio(second.c, {-x, x + 1}, 1);

    const Weights third = scheme_weights(3, x);
    expect_ratio(third.a, {1 - 3 * x2, 9 * x2 + 6 * x - 6, -9 * x2 - 12 * x + 3, 3 * x2 + 6 * x + 2}, 6);
    expect_ratio(third.b, {x2 - x, 2 - 2 * x2, x2 + x}, 2);
    expect_ratio(third.c, {x2 + x, -2 * x2 - 4 * x, x2 + 3 * x + 2}, 2);

    const Weights fourth = scheme_weights(4, x);
    expect_ratio(fourth.a,
                 {2 * x3 + 3 * x2 - x - 1, -8 * x3 - 18 * x2 + 4 * x + 6, 12 * x3 + 36 * x2 + 6 * x - 18,
                  -8 * x3 - 30 * x2 - 20 * x + 10, 2 * x3 + 9 * x2 + 11 * x + 3},
                 12);
    expect_ratio(fourth.b, {x - x3, 3 * (x3 + x2 - 2 * x), 3 * (-x3 - 2 * x2 + x + 2), x3 + 3 * x2 + 2 * x},
                 6);
    expect_ratio(fourth.c,
                 {-x3 - 3 * x2 - 2 * x, 3 * (x3 + 4 * x2 + 3 * x), -3 * (x3 + 5 * x2 + 6 * x),
                  x3 + 6 * x2 + 11 * x + 6},
                 6);
  }
}

TEST(SchemeWeights, IncludeBackwardEulerAndBdf5) {
  const Weights first = scheme_weights(1, 4);
  EXPECT_EQ(first.a, (Vector{-1, 1}));
  EXPECT_EQ(first.b, Vector{1});
  EXPECT_EQ(first.c, Vector{1});

  const Weights fifth = scheme_weights(5, 1);
  expect_ratio(fifth.a, {-12, 75, -200, 300, -300, 137}, 60);
  EXPECT_EQ(fifth.b, (Vector{0, 0, 0, 0, 1}));
  expect_ratio(fifth.c, {1, -5, 10, -10, 5}, 1);
}

TEST(SchemeWeights, AreExactOnPolynomialsWithUnequalSteps) {
  std::mt19937 random(1);
  std::uniform_real_distribution<double> step(0.05, 2), betas(1, 10);
  for (int trial = 0; trial < 500; ++trial) {
    const int order = 1 + trial % 5;
    const double beta = betas(random);
    Vector times{-step(random)};
    for (int i = 0; i < order; ++i)
      times.push_back(times.back() + step(random));

    const Weights weights = scheme_weights(times, beta);
    const double target = times[order - 1] + beta * (times[order] - times[order - 1]);
    for (int power = 0; power <= order; ++power)
      expect_exact(weights.a, times, 0, target, power, power == 1 ? 1 : 0);
    for (int power = 0; power < order; ++power) {
      expect_exact(weights.b, times, 1, target, power, power == 0 ? 1 : 0);
      expect_exact(weights.c, times, 0, target, power, power == 0 ? 1 : 0);
    }
  }
}

TEST(SchemeWeights, DoNotDependOnTheUnitOrOriginOfTime) {
  const Vector times{0, 1, 3, 3.5, 5, 6};
  const Weights plain = scheme_weights(times, 6.7);
  for (const auto &[origin, unit] : {std::pair{0., 1e-100}, {0., 1e100}, {1e15, 1.}}) {
    Vector moved = times;
    for (double &t : moved)
      t = origin + unit * t;
    const Weights weights = scheme_weights(moved, 6.7);
    expect_ratio(weights.a, plain.a, unit);
    expect_ratio(weights.b, plain.b, 1);
    expect_ratio(weights.c, plain.c, 1);
  }
}

TEST(SchemeWeights, InterpolationReturnsALevelExactly) {
  const Vector times{0.1, 0.3, 0.7, 1.9};
  for (std::size_t i = 0; i < times.size(); ++i) {
    Vector unit(times.size(), 0.);
    unit[i] = 1;
    EXPECT_EQ(value_weights(times, times[i]), unit);
  }
  EXPECT_EQ(derivative_weights({1, 2, 3}, 2), (Vector{-0.5, 0, 0.5}));
}

TEST(SchemeWeights, RefuseBadInputWithAReason) {
  const double infinity = std::numeric_limits<double>::infinity();
  EXPECT_NE(refusal(6, 2).find("zero-stable"), std::string::npos);
  for (const int order : {-1, 0, 7, std::numeric_limits<int>::max()})
    EXPECT_NE(refusal(order, 1).find("between 1 and 5"), std::string::npos);
  for (const double beta : {0.999, -1., 1e300, infinity, std::nan("")})
    EXPECT_NE(refusal(3, beta).find("at least 1"), std::string::npos);
  for (const Vector &times :
       std::vector<Vector>{{}, {0}, {0, 0}, {0, 2, 1}, {0, infinity}, {std::nan(""), 1}})
    EXPECT_THROW(scheme_weights(times, 1), std::invalid_argument);
}

} // namespace
} // namespace phasefield
