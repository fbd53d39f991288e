#pragma once

#include <phasefield/equation/local_stability.h>
#include <phasefield/time/system.h>

namespace phasefield {

/// Keeps steps shorter than the growth time of an unstable state.
///
/// A long implicit step damps a mode that should grow, and while the mode is small no error estimate notices.
/// `LocalStability` finds such states cheaply, with a rate that may be too high. Where that rate would limit
/// the step, the true one is computed. All functions are collective.
class GrowthControl {
public:
  /// `growth_per_step` is the product of step and rate to aim for.
  GrowthControl(const Model &, double growth_per_step, double duration);

  /// What a checkpoint must keep.
  struct State {
    /// At the last step.
    double rate = 0;
    /// When the true rate was last computed: that rate, the local one, and the steps since.
    double true_rate = 0;
    double local_rate = 0;
    int age = 0;
    /// The size to which the errors at the onset of the instability have grown, and the logarithm of their
    /// gain.
    double grown_errors = 0;
    double gain = 0;
  };
  State state;

  /// Keeps the first step of a run from being indefinite, which no iterative method would solve.
  void limit_first_step(const Discretization &, const Vector &state);
  double longest_step() const;
  bool is_unstable() const { return state.rate > 0; }

  /// Looks at a solved step. `true_rate` computes the rate from a bound on it.
  StepOutcome examine(const Discretization &, const FieldScales &, const StepEquation<Vector> &,
                      const Vector &result, bool may_shorten, const std::function<double(double)> &true_rate);
  /// Call it when the last step that was examined stands. It adds to `warnings`.
  void accept(std::map<std::string, std::string> &warnings);

  const LocalStability stability;

private:
  const Model &model;
  double growth_per_step;
  double duration;
  double first_step = std::numeric_limits<double>::infinity();
  /// What the last step that was examined would make of the state, and what it has to say.
  State proposed;
  std::map<std::string, std::string> proposed_warnings;
};

} // namespace phasefield
