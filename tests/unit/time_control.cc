#include "time_equation.h"

#include <gmock/gmock.h>

namespace phasefield::test {
namespace {

using testing::HasSubstr;
using testing::ThrowsMessage;
using Request = ScalarEquation::Request;

/// An adaptive step, and a constant one of which some times below are multiples and others are not.
class TimeControl : public testing::TestWithParam<double> {
protected:
  static TimeSettings settings_to(double end) {
    TimeSettings settings = scheme(3, 3, GetParam(), end);
    settings.tolerance = 1e-8;
    return settings;
  }
};

TEST_P(TimeControl, NothingCrossesABreakpoint) {
  for (const double jump : {0.7, 0.7033}) {
    ScalarEquation equation;
    equation.rate = 1;
    equation.source = [=](double t) { return t < jump ? 0 : t > jump ? 5 : NAN; };
    TimeSettings settings = settings_to(2);
    settings.breakpoints = {9, jump, -1};
    Integrator<State> integrator(equation, settings);
    integrator.start({1});

    EXPECT_NEAR(advance_to(integrator, jump), std::exp(-jump), 1e-5);
    EXPECT_EQ(integrator.time(), jump);
    for (const Request &request : equation.requests)
      EXPECT_LT(std::max(request.time, request.new_time), jump);
    integrator.step();
    EXPECT_EQ(integrator.progress.last_order, 1);
    EXPECT_THAT(equation.restart_times, testing::ElementsAre(0, testing::Gt(jump)));
    EXPECT_NEAR(advance_to(integrator, 2), 5 + (std::exp(-jump) - 5) * std::exp(jump - 2), 1e-5);
  }
}

TEST_P(TimeControl, PulseShorterThanAStepIsNotMissed) {
  ScalarEquation equation;
  equation.source = [](double t) { return t > 0.5 && t < 0.5001 ? 1e4 : 0; };
  TimeSettings settings = settings_to(1);
  settings.breakpoints = {0.5, 0.5001, 0.5};
  Integrator<State> integrator(equation, settings);
  integrator.start({0});
  EXPECT_NEAR(advance_to(integrator, 1), 1, 1e-9);
}

TEST_P(TimeControl, LastStepPassesTheEnd) {
  ScalarEquation equation = cosine_equation();
  Integrator<State> integrator(equation, settings_to(1.234));
  integrator.start({1});
  EXPECT_NEAR(advance_to(integrator, 1.234), std::cos(1.234), 1e-5);
  EXPECT_GT(integrator.time(), 1.234);
}

TEST_P(TimeControl, LastStepStopsAtTheEndIfTheEquationDoes) {
  ScalarEquation equation = cosine_equation();
  equation.verdict = [](const Request &request) {
    return StepOutcome{request.time > 1.234 ? StepOutcome::too_long : StepOutcome::solved, "undefined"};
  };
  Integrator<State> integrator(equation, settings_to(1.234));
  integrator.start({1});
  EXPECT_NEAR(advance_to(integrator, 1.234), std::cos(1.234), 1e-5);
  EXPECT_EQ(integrator.time(), 1.234);
}

TEST_P(TimeControl, StartsAtAnyTime) {
  ScalarEquation equation = cosine_equation();
  TimeSettings settings = settings_to(0);
  settings.start = -2.005;
  Integrator<State> integrator(equation, settings);
  integrator.start({std::cos(settings.start)});
  EXPECT_NEAR(advance_to(integrator, 0), 1, 1e-5);
}

TEST_P(TimeControl, StepThatIsTooLongIsShortened) {
  ScalarEquation equation = cosine_equation();
  int n_refusals = 0;
  equation.verdict = [&](const Request &request) {
    return StepOutcome{request.time > 1 && n_refusals++ < 3 ? StepOutcome::too_long : StepOutcome::solved,
                       ""};
  };
  Integrator<State> integrator(equation, settings_to(2));
  integrator.start({1});
  EXPECT_NEAR(advance_to(integrator, 2), std::cos(2), 1e-5);
  EXPECT_GE(integrator.progress.rejected_steps, 3);
  EXPECT_EQ(equation.requests.back().beta, 3);
}

TEST_P(TimeControl, LastingFailureNamesItsCauseAndKeepsTheLastStep) {
  for (const auto kind : {StepOutcome::failed, StepOutcome::too_long}) {
    ScalarEquation equation = cosine_equation();
    equation.verdict = [=](const Request &request) {
      return StepOutcome{request.new_time > 1 ? kind : StepOutcome::solved, "no convergence"};
    };
    Integrator<State> integrator(equation, settings_to(2));
    integrator.start({1});
    EXPECT_THAT([&] { advance_to(integrator, 2); }, ThrowsMessage<StepFailure>(HasSubstr("no convergence")));
    EXPECT_NEAR(integrator.time(), 1, 0.02);
    EXPECT_NEAR(integrator.solution()[0], std::cos(integrator.time()), 1e-5);
  }
}

TEST_P(TimeControl, RepeatedProposalChangesNothing) {
  ScalarEquation equation = cosine_equation();
  Integrator<State> plain(equation, settings_to(1)), hesitant(equation, settings_to(1));
  plain.start({1});
  hesitant.start({1});
  while (plain.time() < 1) {
    const State first = hesitant.propose();
    ASSERT_EQ(hesitant.propose(), first);
    hesitant.accept();
    plain.step();
    ASSERT_EQ(hesitant.time(), plain.time());
    ASSERT_EQ(hesitant.solution(), plain.solution());
  }
}

TEST_P(TimeControl, CopyOfThePublicStateGoesOnAlike) {
  for (const double pause : {0.025, 0.5}) {
    ScalarEquation equation = cosine_equation();
    Integrator<State> first(equation, settings_to(1)), second(equation, settings_to(1));
    first.start({1});
    advance_to(first, pause);
    second.progress = first.progress;
    second.control.state = first.control.state;
    second.history = first.history;
    second.grid = first.grid;
    EXPECT_EQ(advance_to(second, 1), advance_to(first, 1));
  }
}

TEST_P(TimeControl, MapOfTheStoredVectorsCarriesOver) {
  ScalarEquation equation;
  equation.rate = 1;
  Integrator<State> integrator(equation, settings_to(1));
  integrator.start({1});
  advance_to(integrator, 0.025);
  for (State *level : integrator.stored_vectors())
    (*level)[0] *= 2;
  EXPECT_NEAR(advance_to(integrator, 1), 2 * std::exp(-1), 1e-5);
}

INSTANTIATE_TEST_SUITE_P(Steps, TimeControl, testing::Values(0., 0.01));

} // namespace
} // namespace phasefield::test
