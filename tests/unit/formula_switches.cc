#include <phasefield/formula/parser.h>
#include <phasefield/formula/switches.h>

#include <gmock/gmock.h>

#include <cmath>

namespace phasefield {
namespace {

using testing::DoubleNear;
using testing::ElementsAre;
using testing::IsEmpty;

std::vector<double> switches(const std::string &text, double horizon = 1000) {
  Symbols symbols;
  symbols.add_variable("t");
  symbols.add_variable("x");
  std::vector<double> times;
  for (Switches found{{}, 0}; found.searched_until < horizon;) {
    found = next_switches({parse_formula(text, symbols)}, found.searched_until, horizon, true);
    times.insert(times.end(), found.times.begin(), found.times.end());
  }
  return times;
}

TEST(Switches, AreTheTimesThatWereTyped) {
  EXPECT_THAT(switches("if(t > 0.1 && t <= 500.3, x, 0) + (t >= 7)"), ElementsAre(0.1, 7, 500.3));
  EXPECT_THAT(switches("if(t > 1e-12 && t < 2e-12, 1, 0)"), ElementsAre(1e-12, 2e-12));
}

TEST(Switches, IncludeKinks) {
  EXPECT_THAT(switches("x * max(0, 1 - abs(t - 40))"),
              ElementsAre(DoubleNear(39, 1e-12), DoubleNear(40, 1e-12), DoubleNear(41, 1e-12)));
}

TEST(Switches, OfAWaveAreAllFound) {
  const std::vector<double> times = switches("sin(10 * t) > 0");
  ASSERT_EQ(times.size(), std::floor(10000 / M_PI));
  for (std::size_t k = 0; k < times.size(); ++k)
    ASSERT_NEAR(times[k], (k + 1) * M_PI / 10, 1e-11);
}

TEST(Switches, LeaveOutTheStartThePositionAndWhatLiesBeyond) {
  EXPECT_THAT(switches("(t > 0) + (t > x) + abs(x - 3) + (t < 2000)"), IsEmpty());
}

TEST(Switches, AreFoundBesideBranchesThatCannotBeToldApart) {
  EXPECT_THAT(switches("max(if(t < 600, t * t, 0), t^2)"), testing::Contains(600));
}

} // namespace
} // namespace phasefield
