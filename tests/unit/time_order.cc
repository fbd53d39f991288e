#include "time_equation.h"

#include <gtest/gtest.h>

namespace phasefield::test {
namespace {

struct Scheme {
  int order;
  double beta;
};

std::ostream &operator<<(std::ostream &out, const Scheme &scheme) {
  return out << "order " << scheme.order << ", beta " << scheme.beta;
}

class TimeOrder : public testing::TestWithParam<Scheme> {
protected:
  const int order = GetParam().order;
  const double beta = GetParam().beta;
  static constexpr double end = 8;

  /// The largest error of the levels, or of the dense output at this share of each step back from its end.
  static double largest_error(Integrator<State> &integrator, double share = 0) {
    double error = 0;
    while (integrator.time() < integrator.settings().end) {
      integrator.step();
      const double time = integrator.time() - share * integrator.progress.last_step_size;
      error = std::max(error, std::abs(value_at(integrator, time) - std::cos(time)));
    }
    return error;
  }

  double constant_step_error(double step, bool starts_exactly, double share = 0) const {
    ScalarEquation equation = cosine_equation();
    Integrator<State> integrator(equation, scheme(order, beta, step, end));
    if (starts_exactly)
      integrator.exact_start_values = exact_cosine;
    integrator.start({1});
    return largest_error(integrator, share);
  }

  double observed_order(bool starts_exactly, double share = 0) const {
    return std::log2(constant_step_error(1. / 40, starts_exactly, share) /
                     constant_step_error(1. / 80, starts_exactly, share));
  }
};

TEST_P(TimeOrder, HoldsWithExactStartValues) {
  EXPECT_NEAR(observed_order(true), order, 0.2);
}

TEST_P(TimeOrder, HoldsAfterTheStartUp) {
  EXPECT_NEAR(observed_order(false), order, 0.2);
}

TEST_P(TimeOrder, HoldsBetweenTheLevels) {
  EXPECT_NEAR(observed_order(true, 0.4), order, 0.2);
}

TEST_P(TimeOrder, StartUpAddsLittleError) {
  EXPECT_LT(constant_step_error(1. / 80, false), 1.5 * constant_step_error(1. / 80, true));
}

TEST_P(TimeOrder, HoldsWithPrescribedVaryingSteps) {
  const auto error = [&](int n_steps) {
    // The longest step is three times the shortest.
    const auto time_of = [&](int n) { return end * n / n_steps + 0.5 * std::sin(end * n / n_steps); };
    ScalarEquation equation = cosine_equation();
    History<State> history;
    for (int n = 0; n <= order; ++n) {
      State level{std::cos(time_of(n))};
      history.push(time_of(n), level, order + 1);
    }
    double largest = 0;
    for (int n = order + 1; n <= n_steps; ++n) {
      const StepWeights weights(history.times, {time_of(n), time_of(n) - time_of(n - 1), order, beta});
      State level, derivative, implicit_value, extrapolated, correction{0};
      combine(history.newest_levels(weights.n_levels), {{&level, 1, weights.predictor},
                                                        {&derivative, 0, weights.derivative},
                                                        {&implicit_value, 1, weights.implicit_value},
                                                        {&extrapolated, 1, weights.extrapolated}});
      equation.solve({weights.time, weights.new_time, weights.a, weights.b, derivative, implicit_value,
                      extrapolated, level, order, beta, false},
                     correction);
      add_to(level, correction);
      largest = std::max(largest, std::abs(level[0] - std::cos(time_of(n))));
      history.push(time_of(n), level, order + 1);
    }
    return largest;
  };
  EXPECT_NEAR(std::log2(error(400) / error(800)), order, 0.25);
}

/// The step stretches where the estimate passes through zero, and more so at a tighter tolerance. So the
/// largest error goes with the longest step, and only the mean error with the number of steps.
TEST_P(TimeOrder, HoldsWithAdaptiveSteps) {
  struct Run {
    double largest_error = 0, mean_error = 0, longest_step = 0, n_steps = 0;
  };
  const auto run = [&](double typical_step) {
    ScalarEquation equation = cosine_equation();
    TimeSettings settings = scheme(order, beta, 0, 40);
    settings.tolerance = std::pow(typical_step, order + 1);
    Integrator<State> integrator(equation, settings);
    integrator.start({1});
    // With a large beta the step takes long to grow to its size.
    advance_to(integrator, 20);
    Run result;
    for (; integrator.time() < settings.end; ++result.n_steps) {
      integrator.step();
      const double step = integrator.progress.last_step_size;
      const double error = std::abs(integrator.solution()[0] - std::cos(integrator.time()));
      result.largest_error = std::max(result.largest_error, error);
      result.mean_error += error * step / 20;
      result.longest_step = std::max(result.longest_step, step);
    }
    EXPECT_LT(integrator.progress.rejected_steps, integrator.progress.steps / 5);
    EXPECT_EQ(equation.requests.back().beta, beta);
    return result;
  };
  const Run coarse = run(0.04), fine = run(0.01);
  EXPECT_GT(coarse.largest_error / fine.largest_error,
            std::pow(coarse.longest_step / fine.longest_step, order - 0.3));
  EXPECT_GT(coarse.mean_error / fine.mean_error, std::pow(fine.n_steps / coarse.n_steps, order - 0.3));
  EXPECT_NEAR(fine.n_steps / coarse.n_steps, 4, 1);
}

TEST_P(TimeOrder, PolynomialOfOneDegreeLessIsExact) {
  const auto exact = [&](double t) { return std::pow(1 + t, order - 1); };
  ScalarEquation equation;
  equation.rate = 3;
  equation.nonlinear = [](double u) { return u / 2; };
  equation.source = [&](double t) { return (order - 1) * exact(t) / (1 + t) + 3.5 * exact(t); };
  Integrator<State> integrator(equation, scheme(order, beta, 0.1, 1.05));
  integrator.exact_start_values = [&](double t, State &values) { values = {exact(t)}; };
  integrator.start({1});
  EXPECT_NEAR(advance_to(integrator, 1.05), exact(1.05), 1e-9);
}

INSTANTIATE_TEST_SUITE_P(Schemes, TimeOrder,
                         testing::Values(Scheme{1, 1}, Scheme{1, 2}, Scheme{2, 1}, Scheme{2, 1.5},
                                         Scheme{2, 5}, Scheme{3, 1}, Scheme{3, 3}, Scheme{4, 1},
                                         Scheme{4, 2.5}, Scheme{4, 5}, Scheme{5, 1}, Scheme{5, 7}));

} // namespace
} // namespace phasefield::test
