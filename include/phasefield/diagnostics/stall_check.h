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

/// Says which formula jumps as the field passes the node's values, and so turns the field back from both
/// sides, or nothing. No step can follow that.
std::string describe_trapping_jump(const Model &, const HardestNode &, double time, double scale);

/// Notices adaptive steps that stay too short ever to reach the end.
class StallCheck {
public:
  explicit StallCheck(double end) : end(end) {}

  /// Call it after each step. It throws StepFailure if the cause is one that no wait cures, and else warns
  /// once. Collective.
  void observe(const Discretization &, const FieldScales &, const History<Vector> &, Log &);

private:
  double end;
  int n_steps = 0;
  /// At the starts of the last stretches of steps.
  std::vector<double> times;
  int n_jumps_in_a_row = 0;
  bool has_warned = false;
};

} // namespace phasefield
