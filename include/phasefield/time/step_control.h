#pragma once

#include <phasefield/time/system.h>

#include <array>
#include <limits>
#include <stdexcept>
#include <vector>

namespace phasefield {

struct TimeSettings {
  double start = 0;
  /// The last step may pass it.
  double end = 1;
  int order = 3;
  double beta = 1;
  /// A constant step, or 0 for steps that keep the error estimate near `tolerance`.
  double step = 0;
  double tolerance = 1e-4;
  double maximum_step = std::numeric_limits<double>::infinity();
  /// Times at which the equation jumps. No step and no t* crosses one, and the scheme restarts there.
  std::vector<double> breakpoints;

  bool is_adaptive() const { return step == 0; }
};

/// The integration cannot go on. The integrator still holds the last accepted step.
class StepFailure : public std::runtime_error {
public:
  using std::runtime_error::runtime_error;

  /// That of the last `StepOutcome`.
  std::string cure;
  /// Whether the steps became too short to make progress.
  bool has_collapsed = false;
};

struct PlannedStep {
  double new_time = 0;
  double size = 0;
  int order = 1;
  double beta = 1;
  bool is_error_controlled = false;
  bool ends_at_breakpoint = false;
};

/// The weights of one step on the `n_levels` newest levels, with the predictor in place of the new one.
struct StepWeights {
  StepWeights(const std::vector<double> &known_times, const PlannedStep &);

  std::size_t n_levels;
  /// t* and the new time, which at a breakpoint both lie just before it.
  double time;
  double new_time;
  double a;
  double b;
  std::vector<double> predictor, derivative, implicit_value, extrapolated;
};

/// Chooses steps from times and error estimates alone.
class StepControl {
public:
  /// What a checkpoint must keep.
  struct State {
    double next_size = 0;
    /// From a start until the error first limits the step, beta is 1, since that lets steps grow fastest.
    bool is_ramping = true;
    bool is_starting_up = false;
    /// Recent failed solves, each fading with the steps since.
    double recent_failures = 0;
  };

  /// Throws std::invalid_argument for settings out of range.
  explicit StepControl(TimeSettings);

  const TimeSettings &settings() const { return given; }
  State state;

  /// One that was not known at the start. It must be added before a step would cross it.
  void add_breakpoint(double time);

  /// For a history of one level.
  void restart();
  PlannedStep plan(const std::vector<double> &known_times) const;
  /// The same, with an error-controlled step at most so long.
  PlannedStep plan(const std::vector<double> &known_times, double longest) const;

  /// Whether the step stands. Either way it sets the size of the next attempt. Throws StepFailure.
  bool judge(const std::vector<double> &known_times, const PlannedStep &, double error);
  /// After an attempt that gave no solution. Throws StepFailure.
  void shorten(double time, const PlannedStep &, const StepOutcome &);

  /// The first time after this one that is a whole number of constant steps from the start.
  double next_grid_time(double time) const;
  bool is_on_grid(double time) const;
  /// Just after a breakpoint, so that a formula is on its new branch. Other times are returned as they are.
  double after_jump(double time) const;

private:
  double grid_slack(double time) const;
  void check_for_collapse(double time, const std::string &cause, const std::string &cure = {}) const;

  TimeSettings given;
  /// By order, for beta = 1 and for the given beta.
  std::array<std::vector<double>, 2> growth_limits;
  std::vector<double> error_factors;
  bool stops_at_end = false;
  int n_rejections_in_a_row = 0;
  double watched_time = 0;
  int n_watched_steps = 0;
};

} // namespace phasefield
