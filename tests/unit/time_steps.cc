#include "time_equation.h"

#include <phasefield/scheme/stability.h>

#include <gmock/gmock.h>

namespace phasefield::test {
namespace {

TEST(ConstantSteps, CountIsExactDespiteRounding) {
  ScalarEquation equation = cosine_equation();
  Integrator<State> integrator(equation, scheme(3, 2, 0.1, 0.7));
  integrator.exact_start_values = exact_cosine;
  integrator.start({1});
  advance_to(integrator, 0.7);
  EXPECT_EQ(integrator.time(), 0.7);
  EXPECT_EQ(integrator.progress.steps, 7);
  EXPECT_EQ(integrator.progress.startup_steps, 2);
  for (const auto &request : equation.requests)
    EXPECT_NEAR(request.time, request.new_time + 0.1, 1e-14);
}

TEST(AdaptiveSteps, TheSystemMayShortenThem) {
  struct Cautious : ScalarEquation {
    double allowed_step(double time, double size, double /*beta*/) override {
      return time > 5 ? std::min(size, 0.01) : size;
    }
  } equation;
  Integrator<State> integrator(equation, scheme(3, 1, 0, 20));
  integrator.start({1});
  while (integrator.time() <= 5)
    integrator.step();
  EXPECT_GT(integrator.progress.last_step_size, 0.1);
  integrator.step();
  EXPECT_NEAR(integrator.progress.last_step_size, 0.01, 1e-12);
  EXPECT_EQ(integrator.progress.rejected_steps, 0);
}

TEST(ConstantSteps, StartUpOutlastsAnInitialLayer) {
  // u = cos t + exp(-rate t). The layer is over within the first step.
  for (const int order : {2, 3, 4, 5}) {
    const double beta = default_explicit_beta(order), step = 0.02;
    ScalarEquation equation;
    equation.rate = 500;
    equation.source = [](double t) { return 500 * std::cos(t) - std::sin(t); };
    Integrator<State> integrator(equation, scheme(order, beta, step, 2));
    integrator.start({2});
    while (integrator.time() < 2) {
      integrator.step();
      const double t = integrator.time();
      ASSERT_NEAR(integrator.solution()[0], std::cos(t) + std::exp(-500 * t), 5e-4) << order << " at " << t;
    }
    for (const auto &request : equation.requests) {
      EXPECT_EQ(request.beta, request.is_start_up ? 1 : beta);
      if (request.is_start_up)
        EXPECT_LT(request.new_time, 30 * step);
      else
        EXPECT_NEAR(std::remainder(request.new_time, step), 0, 1e-12);
    }
  }
}

TEST(ConstantSteps, ExplicitTermIsStableUpToThePublishedLimit) {
  // |A(-1) / C(-1)| from the paper's weights, for u' + lambda u = 0 with lambda u explicit.
  for (const auto &[order, beta, limit] : {std::tuple{2, 1., 4. / 3}, {2, 2., 1.6}, {3, 1., 20. / 21}})
    for (const double share : {0.95, 1.05}) {
      ScalarEquation equation;
      const double lambda = share * limit;
      equation.nonlinear = [=](double u) { return lambda * u; };
      Integrator<State> integrator(equation, scheme(order, beta, 1, 2000));
      integrator.start({1});
      EXPECT_EQ(std::abs(advance_to(integrator, 2000)) < 1, share < 1) << order << ", " << beta;
    }
}

TEST(AdaptiveSteps, GrowNoFasterThanZeroStabilityAllowsUpToTheMaximum) {
  for (const int order : {2, 3, 4, 5}) {
    ScalarEquation equation;
    equation.rate = 1000;
    TimeSettings settings = scheme(order, 1.5, 0, 100);
    settings.maximum_step = 2;
    Integrator<State> integrator(equation, settings);
    integrator.start({1});
    integrator.step();
    while (integrator.time() < 100) {
      const double previous = integrator.progress.last_step_size;
      const auto before = equation.requests.back();
      integrator.step();
      const auto &request = equation.requests.back();
      if (before.order == order && request.beta == before.beta) {
        ASSERT_LT(integrator.progress.last_step_size / previous, largest_stable_ratio(order, request.beta));
      }
    }
    EXPECT_NEAR(integrator.progress.last_step_size, 2, 1e-12);
    EXPECT_NEAR(integrator.solution()[0], 0, 1e-12);
  }
}

TEST(AdaptiveSteps, SteadyStateIsKeptToTheLastBit) {
  ScalarEquation equation;
  Integrator<State> integrator(equation, scheme(5, 7, 0, 1e6));
  integrator.start({0.1});
  EXPECT_EQ(advance_to(integrator, 1e6), 0.1);
}

TEST(AdaptiveSteps, OccasionalFailedSolvesAreRetried) {
  ScalarEquation equation = cosine_equation();
  equation.verdict = [&](const auto &) {
    return StepOutcome{equation.requests.size() % 20 == 0 ? StepOutcome::failed : StepOutcome::solved, ""};
  };
  TimeSettings settings = scheme(3, 1, 0, 50);
  settings.tolerance = 1e-6;
  Integrator<State> integrator(equation, settings);
  integrator.start({1});
  EXPECT_NEAR(advance_to(integrator, 50), std::cos(50), 1e-4);
  EXPECT_GT(integrator.progress.rejected_steps, 20);
}

TEST(AdaptiveSteps, BlowUpEndsTheRunAtItsTime) {
  // u' = u^2 has the solution 1 / (1 - t).
  ScalarEquation equation;
  equation.nonlinear = [](double u) { return -u * u; };
  TimeSettings settings = scheme(3, 1, 0, 2);
  settings.tolerance = 1e-6;
  Integrator<State> integrator(equation, settings);
  integrator.start({1});
  EXPECT_THAT([&] { advance_to(integrator, 2); },
              testing::ThrowsMessage<StepFailure>(testing::HasSubstr("step size collapsed")));
  EXPECT_NEAR(integrator.time(), 1, 1e-3);
}

TEST(AdaptiveSteps, ValueThatIsNotFiniteIsNeverAccepted) {
  ScalarEquation equation;
  equation.source = [](double t) { return t < 1 ? 1 : NAN; };
  Integrator<State> integrator(equation, scheme(3, 1, 0, 2));
  integrator.start({0});
  EXPECT_THROW(advance_to(integrator, 2), StepFailure);
  EXPECT_NEAR(integrator.solution()[0], 1, 1e-6);
}

TEST(TimeSettings, OutOfRangeAreRefused) {
  ScalarEquation equation;
  TimeSettings no_tolerance;
  no_tolerance.tolerance = 0;
  for (const TimeSettings &settings : {scheme(0, 1, 0, 1), scheme(6, 1, 0, 1), scheme(3, 0.5, 0, 1),
                                       scheme(3, 1, -1, 1), scheme(3, 1, 0, 0), no_tolerance})
    EXPECT_THROW(Integrator<State>(equation, settings), std::invalid_argument);
}

} // namespace
} // namespace phasefield::test
