#include <phasefield/scheme/report.h>
#include <phasefield/scheme/weights.h>

#include <gtest/gtest.h>
#include <nlohmann/json.hpp>

#include <cmath>
#include <sstream>

namespace phasefield {
namespace {

using nlohmann::json;

bool contains(const std::string &text, const std::string &part) {
  return text.find(part) != std::string::npos;
}

TEST(SchemeReport, JsonHasTheClosedFormsOfOrderTwo) {
  const json report = json::parse(scheme_json(2, 2));
  EXPECT_EQ(report.at("order"), 2);
  EXPECT_EQ(report.at("beta"), 2);
  EXPECT_EQ(report.at("a"), json({1.5, -4, 2.5}));
  EXPECT_EQ(report.at("b"), json({-1, 2}));
  EXPECT_EQ(report.at("c"), json({-2, 3}));
  EXPECT_EQ(report.at("d"), json({0, 0.5}));
  EXPECT_EQ(report.at("eta"), 0.5);
  EXPECT_EQ(report.at("multiplier"), true);
  EXPECT_EQ(report.at("stability_angle"), 90);
  EXPECT_DOUBLE_EQ(report.at("error_constant"), -5. / 6);
  EXPECT_DOUBLE_EQ(report.at("explicit_step_limit").at("allen_cahn"), 8. / 5);
  EXPECT_DOUBLE_EQ(report.at("explicit_step_limit").at("cahn_hilliard"), 4. * 8 * 3 / 25);
  EXPECT_EQ(report.at("sqrt_gamma_bound").at("huang_shen"), 0.5);
  EXPECT_DOUBLE_EQ(report.at("sqrt_gamma_bound").at("nevanlinna_odeh"), 1 / std::sqrt(3.));
}

TEST(SchemeReport, JsonHasNullForWhatOrderOneLacks) {
  const json report = json::parse(scheme_json(1, 1));
  for (const char *key : {"d", "eta", "multiplier_conditions", "largest_step_ratio"})
    EXPECT_TRUE(report.at(key).is_null()) << key;
  EXPECT_EQ(report.at("b"), json::array({1}));
  EXPECT_EQ(report.at("multiplier"), true);
}

TEST(SchemeReport, NamesTheConditionThatFails) {
  const json report = json::parse(scheme_json(4, 1));
  EXPECT_EQ(report.at("multiplier"), false);
  EXPECT_EQ(report.at("multiplier_conditions").at("roots_of_c_inside"), true);
  EXPECT_EQ(report.at("multiplier_conditions").at("a_positive"), true);
  EXPECT_EQ(report.at("multiplier_conditions").at("d_positive"), false);
  EXPECT_TRUE(report.at("sqrt_gamma_bound").at("huang_shen").is_null());
  EXPECT_TRUE(contains(scheme_text(4, 1), "Beta = 5 has a multiplier"));
}

TEST(SchemeReport, EveryNumberIsFiniteAndThePictureIsSmall) {
  for (int order = 1; order <= 5; ++order)
    for (const double beta : {1., 1.0001, 7., largest_beta}) {
      const std::string svg = stability_svg(order, beta);
      EXPECT_LT(svg.size(), 8000U);
      for (const std::string &output : {scheme_text(order, beta), svg})
        EXPECT_FALSE(contains(output, "nan") || contains(output, "inf")) << output;
    }
}

// Backward Euler is unstable in the disc |z - 1| < 1, and the vertical axis touches it.
TEST(SchemeReport, PictureOfBackwardEulerIsACircle) {
  const std::string svg = stability_svg(1, 1);
  std::istringstream list(svg.substr(svg.find("points='") + 8));
  std::vector<std::pair<double, double>> points;
  char comma = 0;
  for (double x = 0, y = 0; list >> x >> comma >> y;)
    points.emplace_back(x, y);

  ASSERT_GT(points.size(), 100U);
  const auto [origin_x, origin_y] = points[0];
  const double radius = (points[points.size() / 2].first - origin_x) / 2;
  EXPECT_GT(radius, 100);
  for (const auto &[x, y] : points)
    EXPECT_NEAR(std::hypot(x - origin_x - radius, y - origin_y), radius, 0.2);
}

TEST(SchemeReport, RefusesABadScheme) {
  for (const auto report : {scheme_text, scheme_json, stability_svg}) {
    EXPECT_THROW(report(6, 2), std::invalid_argument);
    EXPECT_THROW(report(3, 0), std::invalid_argument);
  }
}

} // namespace
} // namespace phasefield
