#pragma once

#include <phasefield/equation/field_scales.h>
#include <phasefield/output/log.h>
#include <phasefield/time/history.h>

namespace phasefield {

/// The node that holds the steps down: the one whose last values are furthest from a straight line in time.
struct HardestNode {
  /// Collective.
  HardestNode(const Discretization &, const FieldScales &, const History<Vector> &);

  std::size_t field = 0;
  Point position{};
  /// Of all fields.
  Vector values;
  /// Of the field, in the history.
  Range range;
  /// "(x, y), where u = ...".
  std::string description;
};

/// A formula that jumps at a value of a field, so that it may turn the field back from both sides.
struct Jump {
  std::string description;
  std::size_t field;
  Point position;
  /// The values around it.
  Range band;
};

/// Notices adaptive steps that stay too short ever to reach the end.
class StallCheck {
public:
  StallCheck(double end, double maximum_step) : end(end), maximum_step(maximum_step) {}

  /// Call it after each step. It throws StepFailure if the cause is one that no wait cures, and else warns
  /// once. Collective.
  void observe(const Discretization &, const FieldScales &, const History<Vector> &, Log &);

private:
  double end;
  double maximum_step;
  int n_steps = 0;
  /// At the starts of the last stretches of steps.
  std::vector<double> times;
  /// At the hardest node of the last stretch.
  std::optional<Jump> last_jump;
  bool has_warned = false;
};

} // namespace phasefield
