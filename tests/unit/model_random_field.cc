#include <phasefield/formula/parser.h>
#include <phasefield/model/random_field.h>

#include <gtest/gtest.h>

#include <numeric>
#include <random>

namespace phasefield {
namespace {

using Samples = std::vector<double>;
using Points = std::array<Samples, 4>;

class RandomFieldTest : public testing::Test {
protected:
  void SetUp() override { RandomField::define_in(symbols, seed, extent); }

  void set_domain(int n_coordinates, double size, bool is_periodic) {
    *extent = {true, {{}, {size, size, size}}, n_coordinates, {is_periodic, is_periodic, is_periodic}};
  }

  /// Each call is another place.
  Expression field(const std::string &text) {
    FormulaContext context{std::to_string(n_places++), nullptr, {}, 0};
    return parse_formula(text, symbols, context);
  }

  static Points scattered(std::size_t n, double size) {
    std::mt19937 random(1); // NOLINT(cert-msc32-c,cert-msc51-cpp)
    Points points;
    for (Samples &coordinates : points)
      for (std::size_t i = 0; i < n; ++i)
        coordinates.push_back(size * (static_cast<double>(random()) / std::mt19937::max() - 0.5));
    return points;
  }

  static Samples values(const Expression &formula, Points points, int axis = 0, double shift = 0) {
    for (double &coordinate : points[axis])
      coordinate += shift;
    Samples result(points[0].size());
    std::vector<Program::Input> inputs;
    for (const Samples &coordinates : points)
      inputs.push_back({coordinates.data(), false});
    Program({formula}, {"x", "y", "z", "t"}).evaluate(result.size(), inputs, {result.data()});
    return result;
  }

  static double mean_product(const Samples &a, const Samples &b) {
    return std::inner_product(a.begin(), a.end(), b.begin(), 0.) / static_cast<double>(a.size());
  }

  Symbols symbols;
  std::shared_ptr<std::uint64_t> seed = std::make_shared<std::uint64_t>(1);
  std::shared_ptr<DomainExtent> extent = std::make_shared<DomainExtent>();
  int n_places = 0;
};

// Each tolerance is four standard errors of independent samples.
TEST_F(RandomFieldTest, IsNormalWithItsCorrelationInAWideDomain) {
  for (const auto &[dimension, n] : {std::pair{1, 40'000}, {2, 40'000}, {3, 4000}}) {
    set_domain(dimension, 1e7, dimension == 2);
    const Expression f = field("random_field(2)");
    const Points points = scattered(n, 1e7);
    const Samples here = values(f, points);
    const double error = 4 / std::sqrt(n);
    EXPECT_NEAR(mean_product(here, Samples(n, 1)), 0, error);
    EXPECT_NEAR(mean_product(here, here), 1, std::sqrt(2) * error);
    const double beyond =
        static_cast<double>(std::count_if(here.begin(), here.end(), [](double v) { return v > 2; })) / n;
    EXPECT_NEAR(beyond, std::erfc(std::sqrt(2)) / 2, 0.15 * error);
    for (const double r : {2., 4.})
      EXPECT_NEAR(mean_product(here, values(f, points, dimension - 1, r)), std::exp(-r * r / 8), 1.2 * error);
    EXPECT_EQ(values(f, points, 3, 5), here);
  }
}

TEST_F(RandomFieldTest, ForgetsItsPastAfterItsDuration) {
  set_domain(1, 1e6, false);
  const Expression f = field("random_field(2, 0.1)");
  const Points points = scattered(20'000, 1e6);
  const Samples now = values(f, points);
  for (const double s : {0., 0.1, 0.2, 1.})
    EXPECT_NEAR(mean_product(now, values(f, points, 3, s)), std::exp(-50 * s * s), 0.04);
  EXPECT_EQ(values(f, points, 1, 3), now);
}

TEST_F(RandomFieldTest, IsPeriodicWithVarianceOneAtAnyPeriod) {
  for (const double period : {0.01, 0.7, 2., 5., 10.7, 11., 13.5, 100.}) {
    set_domain(1, period, true);
    const Expression f = field("random_field(1, 1)");
    const Points points = scattered(10'000, 1e6);
    const Samples here = values(f, points), image = values(f, points, 0, period);
    for (std::size_t i = 0; i < here.size(); ++i)
      ASSERT_NEAR(here[i], image[i], 1e-8) << period;
    const auto over_images = [&](double r) {
      double sum = 0;
      for (int m = -1000; m <= 1000; ++m)
        sum += std::exp(-std::pow(r + m * period, 2) / 2);
      return sum;
    };
    EXPECT_NEAR(mean_product(here, here), 1, 0.057) << period;
    EXPECT_NEAR(mean_product(here, values(f, points, 0, 1)), over_images(1) / over_images(0), 0.057)
        << period;
  }
}

TEST_F(RandomFieldTest, DependsOnItsPlaceAndTheSeedAlone) {
  set_domain(2, 1e6, false);
  const Points points = scattered(10'000, 1e6);
  const Samples first = values(field("random_field(1)"), points);
  EXPECT_NEAR(mean_product(first, values(field("random_field(1)"), points)), 0, 0.04);
  const Samples difference = values(field("random_field(1) - random_field(1)"), points);
  EXPECT_NEAR(mean_product(difference, difference), 2, 0.12);

  for (const std::uint64_t other_seed : {1, 2}) {
    *seed = other_seed;
    SetUp();
    n_places = 0;
    const Samples again = values(field("sin(0) + random_field(2 / 2)"), points);
    EXPECT_NEAR(mean_product(first, again), other_seed == 1 ? mean_product(first, first) : 0,
                other_seed == 1 ? 0 : 0.04);
  }
}

TEST_F(RandomFieldTest, HasTheDerivativesThatDifferencesGive) {
  for (const double period : {9., 50.}) {
    set_domain(3, period, true);
    const Points points = scattered(8, 20);
    Expression f = field("random_field(1.5, 0.7)");
    for (const int axis : {0, 0, 1, 2, 3}) {
      const Expression slope = f.derivative(std::string(1, "xyzt"[axis]));
      const Samples exact = values(slope, points), above = values(f, points, axis, 1e-6),
                    below = values(f, points, axis, -1e-6);
      for (std::size_t i = 0; i < exact.size(); ++i)
        EXPECT_NEAR(exact[i], (above[i] - below[i]) / 2e-6, 1e-4);
      f = slope;
    }
  }
}

TEST_F(RandomFieldTest, DoesNotFoldBeforeTheDomainIsKnown) {
  const Expression f = field("random_field(1)");
  const std::map<std::string, Expression> origin{{"x", 0.}, {"y", 0.}, {"z", 0.}};
  EXPECT_FALSE(f.substitute(origin).constant_value());
  set_domain(2, 10, false);
  EXPECT_EQ(f.substitute(origin).constant_value(), values(f, scattered(1, 0))[0]);
}

} // namespace
} // namespace phasefield
