#include <phasefield/scheme/polynomial.h>
#include <phasefield/scheme/splitting.h>
#include <phasefield/scheme/stability.h>
#include <phasefield/scheme/weights.h>

#include <gtest/gtest.h>

#include <cmath>

// The library works in backward differences. These tests check it by the root condition on the weights.

namespace phasefield {
namespace {

using Complex = std::complex<double>;
using Vector = std::vector<double>;

// The Schur-Cohn test: whether every root lies inside the unit disc.
bool roots_inside(std::vector<Complex> p) {
  while (p.size() > 1) {
    const Complex reflection = p.front() / std::conj(p.back());
    if (std::abs(reflection) >= 1)
      return false;
    std::vector<Complex> reduced(p.size() - 1);
    for (std::size_t i = 0; i < reduced.size(); ++i)
      reduced[i] = p[i + 1] - reflection * std::conj(p[p.size() - 2 - i]);
    p = reduced;
  }
  return true;
}

// Whether the scheme damps u' = z u - g u at a step of 1, with z implicit and g explicit.
bool damps(int order, double beta, Complex z, double g = 0) {
  const Weights weights = scheme_weights(order, beta);
  std::vector<Complex> p(weights.a.begin(), weights.a.end());
  for (int i = 0; i < order; ++i) {
    p[i + 1] -= z * weights.b[i];
    p[i] += g * weights.c[i];
  }
  return roots_inside(p);
}

// Whether holds(s) for s from 1e-2 to 1e3, at 100 points a decade.
template <typename Predicate>
bool on_all_scales(const Predicate &holds) {
  for (int i = -200; i <= 300; ++i)
    if (!holds(std::pow(10., i / 100.)))
      return false;
  return true;
}

bool damps_on_ray(int order, double beta, double degrees) {
  return on_all_scales([&](double s) { return damps(order, beta, -std::polar(s, degrees * M_PI / 180)); });
}

bool zero_stable(int order, double beta, double ratio) {
  Vector times{0};
  for (int i = 1 - order; i <= 0; ++i)
    times.push_back(times.back() + std::pow(ratio, i));
  const Vector a = derivative_weights(times, times.back() + beta - 1);

  std::vector<Complex> quotient{a[0]}; // by 1 - zeta
  for (int i = 1; i < order; ++i)
    quotient.push_back(quotient.back() + a[i]);
  return roots_inside(quotient);
}

TEST(SchemeStability, ErrorConstantIsTheResidualOnTheFirstInexactPower) {
  for (int order = 1; order <= 5; ++order) {
    EXPECT_DOUBLE_EQ(error_constant(order, 1), -1. / (order + 1));
    for (const double beta : {1.5, 3., 7.}) {
      const Weights weights = scheme_weights(order, beta);
      double residual = 0;
      for (int t = 1; t <= order; ++t)
        residual += (weights.a[t] * t - weights.b[t - 1] * (order + 1)) * std::pow(t, order);
      EXPECT_NEAR(error_constant(order, beta), residual / std::tgamma(order + 2), 1e-9);
    }
  }
}

TEST(SchemeStability, StepRatiosOfClassicalBdfAreTheKnownOnes) {
  EXPECT_TRUE(std::isinf(largest_stable_ratio(1, 3)));
  EXPECT_NEAR(largest_stable_ratio(2, 1), 1 + std::sqrt(2.), 1e-12);
  EXPECT_NEAR(largest_stable_ratio(3, 1), (1 + std::sqrt(5.)) / 2, 1e-12);
  EXPECT_NEAR(largest_stable_ratio(4, 1), 1.28, 0.005);
  EXPECT_NEAR(largest_stable_ratio(5, 1), 1.13, 0.005);
}

TEST(SchemeStability, StepRatioIsWhereZeroStabilityEnds) {
  EXPECT_NEAR(largest_stable_ratio(3, 3), 1.19, 0.005);
  EXPECT_NEAR(largest_stable_ratio(4, 1.5), 1.17, 0.005);
  EXPECT_NEAR(largest_stable_ratio(4, 5), 1.05, 0.005);
  EXPECT_NEAR(largest_stable_ratio(5, 7), 1.01, 0.005);
  for (int order = 2; order <= 5; ++order)
    for (const double beta : {1., 1.5, 3., 7., 20.}) {
      const double growth = largest_stable_ratio(order, beta) - 1;
      for (const double fraction : {0., 0.25, 0.5, 0.75, 0.999, 1.001, 2.})
        EXPECT_EQ(zero_stable(order, beta, 1 + fraction * growth), fraction < 1) << order << ", " << beta;
    }
}

TEST(SchemeStability, OrderSixIsNotZeroStable) {
  EXPECT_TRUE(zero_stable(6, 1, 1));
  for (const double beta : {2., 3., 5., 7., 9., 20.})
    EXPECT_FALSE(zero_stable(6, beta, 1)) << beta;
}

TEST(SchemeStability, OrdersOneAndTwoAreAStable) {
  for (const int order : {1, 2})
    for (const double beta : {1., 2., 5., 50.}) {
      EXPECT_EQ(stability_angle(order, beta), 90);
      for (const double degrees : {0., 45., 80., 89.99})
        EXPECT_TRUE(damps_on_ray(order, beta, degrees));
    }
}

TEST(SchemeStability, AnglesOfClassicalBdfAreTheKnownOnes) {
  EXPECT_NEAR(stability_angle(3, 1), std::atan(329 * std::sqrt(7. / 5) / 27) * 180 / M_PI, 1e-9);
  EXPECT_NEAR(stability_angle(4, 1), 73.35, 0.005);
  EXPECT_NEAR(stability_angle(5, 1), 51.84, 0.005);
}

TEST(SchemeStability, AngleIsWhereTheRootConditionEnds) {
  for (int order = 3; order <= 5; ++order)
    for (const double beta : {1., 1.7, 3., 7.}) {
      const double angle = stability_angle(order, beta);
      EXPECT_TRUE(damps_on_ray(order, beta, angle - 0.05)) << order << ", " << beta;
      EXPECT_FALSE(damps_on_ray(order, beta, angle + 0.05)) << order << ", " << beta;
    }
}

TEST(SchemeStability, AngleGrowsWithBetaExceptAtFirstForOrderFive) {
  for (const int order : {3, 4})
    for (int i = 0; i < 20; ++i)
      EXPECT_LT(stability_angle(order, std::pow(1.3, i)), stability_angle(order, std::pow(1.3, i + 1)));
  EXPECT_LT(stability_angle(5, 2), stability_angle(5, 1));
  EXPECT_GT(stability_angle(5, 3), stability_angle(5, 1));
}

TEST(SchemeStability, RegionsAreNotNested) {
  for (const auto &[order, z] : {std::pair{3, Complex(-1e-4, 0.1)}, {4, Complex(-0.04, 0.6)}}) {
    EXPECT_TRUE(damps(order, 1, z));
    EXPECT_FALSE(damps(order, 3, z));
  }
}

TEST(SchemeStability, ValuesAtMinusOneAreAlternatingSumsOfTheWeights) {
  for (int order = 1; order <= 5; ++order) {
    const Weights weights = scheme_weights(order, 2.5);
    const ValuesAtMinusOne values = values_at_minus_one(order, 2.5);
    EXPECT_NEAR(values.a, std::abs(polynomial::value(weights.a, -1.)), 1e-10);
    EXPECT_NEAR(values.b, std::abs(polynomial::value(weights.b, -1.)), 1e-10);
    EXPECT_NEAR(values.c, std::abs(polynomial::value(weights.c, -1.)), 1e-10);
  }
}

TEST(SchemeStability, AllenCahnLimitsMatchTheClosedForms) {
  EXPECT_DOUBLE_EQ(allen_cahn_step_limit(2, 1), 4. / 3);
  EXPECT_DOUBLE_EQ(allen_cahn_step_limit(3, 1), 20. / 21);
  EXPECT_DOUBLE_EQ(allen_cahn_step_limit(4, 1), 32. / 45);
  EXPECT_NEAR(allen_cahn_step_limit(2, default_explicit_beta(2)), 1.600, 5e-4);
  EXPECT_NEAR(allen_cahn_step_limit(3, default_explicit_beta(3)), 1.505, 5e-4);
  EXPECT_NEAR(allen_cahn_step_limit(4, default_explicit_beta(4)), 1.550, 5e-4);
}

// With m = kappa = f'' = 1, over modes with Laplacian -q. So no other root leaves the disc before -1 does.
TEST(SchemeStability, StepLimitsAreWhereTheFirstModeGrows) {
  for (int order = 1; order <= 5; ++order)
    for (const double beta : {1., 3., 7.})
      for (const double fraction : {0.3, 0.98, 1.02}) {
        SCOPED_TRACE(testing::Message() << order << ", " << beta << ", " << fraction);
        double dt = fraction * allen_cahn_step_limit(order, beta);
        EXPECT_EQ(on_all_scales([&](double q) { return damps(order, beta, -dt * q, dt); }), fraction < 1);
        dt = fraction * cahn_hilliard_step_limit(order, beta);
        EXPECT_EQ(on_all_scales([&](double q) { return damps(order, beta, -dt * q * q, dt * q); }),
                  fraction < 1);
      }
}

// The table is from NumPy's roots of B + gamma C, with the weights from the Lagrange basis.
TEST(SchemeSplitting, LimitsTheRatioOfStiffnesses) {
  const std::vector<double> betas{1, 2, 3, 5, 9};
  const std::vector<std::vector<double>> ratios{{2.286, 4.235, 6.194, 10.141, 18.090},
                                                {1.333, 2.032, 2.703, 4.033, 6.691}};
  for (const int order : {3, 4})
    for (std::size_t k = 0; k < betas.size(); ++k)
      EXPECT_NEAR(largest_stiffness_ratio(order, betas[k]), ratios[order - 3][k], 1e-3);
  EXPECT_TRUE(std::isinf(largest_stiffness_ratio(2, 1)));
}

} // namespace
} // namespace phasefield
