#pragma once

#include <phasefield/time/history.h>
#include <phasefield/time/step_control.h>

#include <cmath>
#include <functional>

namespace phasefield {

/// Huang and Shen's shifted BDF/IMEX schemes, for any `System`.
///
///     Integrator<Vector> integrator(system, settings);
///     integrator.start(initial_values);
///     while (integrator.time() < settings.end)
///       integrator.step();
///     integrator.interpolate(settings.end, result);
///
/// A constant-step run starts with short error-controlled steps, and fills its history from their dense
/// output. It hands over once the solution is smooth on the scale of the step: a history that reaches back
/// into an initial layer makes the shifted schemes blow up.
template <typename VectorType>
class Integrator {
public:
  /// With the history and the state of `StepControl`, what a checkpoint must keep.
  struct Progress {
    long long steps = 0;
    long long startup_steps = 0;
    long long rejected_steps = 0;
    double last_step_size = 0;
    int last_order = 0;
    bool must_restart = false;
    /// Of the start-up: the constant steps that it has covered, the norm of their k-th difference, and its
    /// verdict.
    int n_grid_steps = 0;
    double grid_difference = 0;
    bool may_hand_over = false;
  };

  Integrator(System<VectorType> &system, const TimeSettings &settings) : control(settings), system(system) {}

  /// If set, it supplies the first k - 1 steps of a constant-step run, in place of the start-up.
  std::function<void(double time, VectorType &)> exact_start_values;

  void start(VectorType initial_values) {
    progress = {};
    control.state = {};
    restart_from(settings().start, std::move(initial_values));
    if (takes_exact_step(0))
      control.state.is_starting_up = false;
  }

  /// Forgets the history, as at a breakpoint.
  void restart_from(double time, VectorType values) {
    system.make_consistent(control.after_jump(time), values);
    history.push(time, values, 1);
    control.restart();
    progress.must_restart = false;
    clear_grid();
  }

  /// One accepted step. Throws StepFailure.
  void step() {
    propose();
    accept();
  }

  /// Finds the next acceptable step, without taking it. To try again, as on another mesh, call it again. At
  /// the hand-over from the start-up, it first moves the solution back to the last whole step.
  const VectorType &propose() {
    if (has_proposal) {
      ++progress.rejected_steps;
      control.state = state_before_proposal;
    }
    if (progress.must_restart)
      restart_from(time(), solution());
    else if (progress.may_hand_over)
      hand_over();
    for (has_proposal = false; !has_proposal; progress.rejected_steps += !has_proposal) {
      state_before_proposal = control.state;
      planned = control.plan(history.times);
      if (planned.is_error_controlled)
        if (const double allowed = system.allowed_step(time(), planned.size, planned.beta);
            allowed < planned.size)
          planned = control.plan(history.times, allowed);
      has_proposal = attempt();
    }
    return candidate;
  }

  void accept() {
    has_proposal = false;
    progress.startup_steps += control.state.is_starting_up || takes_exact_step(progress.steps);
    ++progress.steps;
    progress.last_step_size = planned.size;
    progress.last_order = planned.order;
    progress.must_restart = planned.ends_at_breakpoint;
    history.push(planned.new_time, candidate, n_levels_kept());
    if (control.state.is_starting_up)
      fill_grid();
  }

  const TimeSettings &settings() const { return control.settings(); }
  double time() const { return history.times.back(); }
  const VectorType &solution() const { return history.levels.back(); }
  double proposed_time() const { return planned.new_time; }
  bool is_starting_up() const { return control.state.is_starting_up; }

  /// The solution at a time within the last step, to the order of the scheme.
  void interpolate(double at, VectorType &result) const {
    history.interpolate(at, progress.last_order + 1, result);
    if (progress.steps > 0 && takes_exact_step(progress.steps - 1))
      exact_start_values(at, result);
  }

  /// Every vector that must move when the mesh changes. Apply one linear map to all, and the order is kept.
  std::vector<VectorType *> stored_vectors() {
    std::vector<VectorType *> vectors;
    for (History<VectorType> *levels : {&history, &grid})
      for (VectorType &level : levels->levels)
        vectors.push_back(&level);
    return vectors;
  }

  StepControl control;
  Progress progress;
  History<VectorType> history;
  /// During the start-up, the solution at whole constant steps.
  History<VectorType> grid;

private:
  using Sums = std::vector<Combination<VectorType>>;

  bool takes_exact_step(long long n_done) const {
    return exact_start_values && !settings().is_adaptive() && n_done + 1 < settings().order;
  }

  std::size_t n_levels_kept() const { return std::max(settings().order, is_starting_up() ? 3 : 0) + 1; }

  bool attempt() {
    if (takes_exact_step(progress.steps) && !is_starting_up()) {
      candidate = solution();
      exact_start_values(planned.new_time, candidate);
      return true;
    }
    const StepWeights weights(history.times, planned);
    const bool is_shifted = planned.beta != 1;
    Sums sums{{&candidate, 1, weights.predictor},
              {&derivative, 0, weights.derivative},
              {&extrapolated, 1, weights.extrapolated},
              {&correction, 0, std::vector<double>(weights.n_levels)}};
    if (is_shifted)
      sums.push_back({&implicit_value, 1, weights.implicit_value});
    combine(history.newest_levels(weights.n_levels), sums);

    std::vector<double> known_weights = weights.derivative;
    for (std::size_t j = 0; j < known_weights.size(); ++j)
      known_weights[j] -= weights.a * weights.predictor[j];
    const StepOutcome outcome = system.solve(
        {weights.time, weights.new_time, weights.a, weights.b, derivative,
         is_shifted ? implicit_value : candidate, extrapolated, candidate, planned.order, planned.beta,
         is_starting_up(), &solution(), planned.size, history.newest_levels(weights.n_levels), known_weights},
        correction);
    if (outcome.kind != StepOutcome::solved) {
      const bool was_starting_up = is_starting_up();
      control.shorten(time(), planned, outcome);
      if (is_starting_up() && !was_starting_up) {
        history.keep_newest(1);
        clear_grid();
      }
      return false;
    }
    add_to(candidate, correction);
    return !planned.is_error_controlled ||
           control.judge(history.times, planned,
                         system.error_norm(correction, solution(), candidate, planned.size));
  }

  void clear_grid() {
    grid = {};
    progress.n_grid_steps = 0;
    progress.grid_difference = 0;
    progress.may_hand_over = false;
    if (is_starting_up() && control.is_on_grid(time())) {
      correction = solution();
      grid.push(time(), correction, 1);
    }
  }

  /// In an initial layer the k-th difference falls quickly from one constant step to the next.
  void fill_grid() {
    const double grid_time = control.next_grid_time(history.times[history.size() - 2]);
    if (control.next_grid_time(time()) == grid_time)
      return;
    const int k = settings().order;
    interpolate(grid_time, correction);
    grid.push(grid_time, correction, k + 1);
    ++progress.n_grid_steps;
    if (grid.size() <= static_cast<std::size_t>(k))
      return;
    std::vector<double> binomials{1};
    for (int j = 0; j < k; ++j)
      binomials.push_back(-binomials.back() * (k - j) / (j + 1));
    combine(grid.newest_levels(k + 1), Sums{{&correction, 0, binomials}});
    const double difference =
        system.error_norm(correction, grid.levels.front(), grid.levels.back(), settings().step);
    const bool is_smooth =
        difference == 0 || (progress.grid_difference > 0 && difference >= 0.7 * progress.grid_difference);
    progress.may_hand_over = is_smooth || progress.n_grid_steps >= 20 + k;
    progress.grid_difference = difference;
  }

  void hand_over() {
    history = std::move(grid);
    control.state.is_starting_up = false;
    clear_grid();
  }

  System<VectorType> &system;
  PlannedStep planned;
  bool has_proposal = false;
  StepControl::State state_before_proposal;
  VectorType candidate, derivative, implicit_value, extrapolated, correction;
};

} // namespace phasefield
