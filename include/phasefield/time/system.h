#pragma once

#include <string>
#include <vector>

namespace phasefield {

/// One step of u' + L u + G(u) = s, as an equation for the correction d to the predictor:
///
///   (derivative + a d) + L (implicit_value + b d) + G(extrapolated) = s(time).
///
/// A system may also move the Jacobian of G into L, by adding G'(extrapolated) (implicit_value + b d -
/// extrapolated).
template <typename VectorType>
struct StepEquation {
  /// t*, where every term is taken.
  double time;
  /// The time of the new level, to which Dirichlet values belong.
  double new_time;
  double a;
  double b;
  /// The scheme's sums A, B and C, with the predictor in place of the new level.
  const VectorType &derivative;
  const VectorType &implicit_value;
  const VectorType &extrapolated;
  const VectorType &predictor;
  int order;
  double beta;
  /// Whether the step belongs to the start-up of a constant-step run, which is best taken linearized.
  bool is_start_up;
  /// The newest known level, and the step from it.
  const VectorType *previous = nullptr;
  double step_size = 0;
  /// The known levels, oldest first, and their weights in A. A system may apply A to a function of them.
  std::vector<const VectorType *> levels{};
  std::vector<double> derivative_weights{};
};

struct StepOutcome {
  enum Kind {
    solved,
    /// An adaptive step is shortened, unless this keeps happening. A constant step ends the run.
    failed,
    /// The step left the domain of the equation. It is shortened, even in a constant-step run.
    too_long
  };
  Kind kind = solved;
  /// For the message, if the run has to end.
  std::string cause;
  /// What the user could change, if the system knows.
  std::string cure{};
  /// With `too_long`: the size to try next, or 0 if the system does not know.
  double better_size = 0;
};

/// What an `Integrator` needs of an equation.
template <typename VectorType>
class System {
public:
  virtual ~System() = default;

  /// `correction` has the right size, and is zero on entry.
  virtual StepOutcome solve(const StepEquation<VectorType> &, VectorType &correction) = 0;

  /// The size of an error estimate, to compare with the tolerance, for a step from `previous` to `candidate`.
  virtual double error_norm(const VectorType &estimate, const VectorType &previous,
                            const VectorType &candidate, double step_size) = 0;

  /// Brings constrained or algebraic unknowns in line with the rest, at the start and after a breakpoint.
  virtual void make_consistent(double /*time*/, VectorType &) {}

  /// Shortens an error-controlled step from `time`, for reasons that the error estimate cannot see.
  virtual double allowed_step(double /*time*/, double step_size, double /*beta*/) { return step_size; }
};

} // namespace phasefield
