#pragma once

#include <phasefield/time/integrator.h>

#include <cmath>
#include <functional>
#include <vector>

namespace phasefield::test {

using State = std::vector<double>;

/// u' + rate u + nonlinear(u) = source(t), for one unknown. It records what the integrator asks of it.
struct ScalarEquation : System<State> {
  struct Request {
    double time, new_time;
    int order;
    double beta;
    bool is_start_up;
  };

  double rate = 0;
  std::function<double(double)> nonlinear = [](double) { return 0.; };
  std::function<double(double)> source = [](double) { return 0.; };
  std::function<StepOutcome(const Request &)> verdict = [](const Request &) { return StepOutcome{}; };
  std::vector<Request> requests;
  std::vector<double> restart_times;

  StepOutcome solve(const StepEquation<State> &step, State &correction) override {
    requests.push_back({step.time, step.new_time, step.order, step.beta, step.is_start_up});
    correction[0] += (source(step.time) - step.derivative[0] - rate * step.implicit_value[0] -
                      nonlinear(step.extrapolated[0])) /
                     (step.a + rate * step.b);
    return verdict(requests.back());
  }

  double error_norm(const State &estimate, const State &, const State &, double) override {
    return std::abs(estimate[0]);
  }

  void make_consistent(double time, State &) override { restart_times.push_back(time); }
};

/// u' + 2 u + u^3 / 4 = s, with the solution cos t.
inline ScalarEquation cosine_equation() {
  ScalarEquation equation;
  equation.rate = 2;
  equation.nonlinear = [](double u) { return u * u * u / 4; };
  equation.source = [](double t) { return 2 * std::cos(t) + std::pow(std::cos(t), 3) / 4 - std::sin(t); };
  return equation;
}

inline void exact_cosine(double time, State &values) {
  values = {std::cos(time)};
}

/// A step of 0 is adaptive.
inline TimeSettings scheme(int order, double beta, double step, double end) {
  TimeSettings settings;
  settings.order = order;
  settings.beta = beta;
  settings.step = step;
  settings.end = end;
  return settings;
}

inline double value_at(const Integrator<State> &integrator, double time) {
  State values;
  integrator.interpolate(time, values);
  return values[0];
}

/// Steps until `time` is reached or passed, and gives the solution there.
inline double advance_to(Integrator<State> &integrator, double time) {
  while (integrator.time() < time)
    integrator.step();
  return value_at(integrator, time);
}

} // namespace phasefield::test
