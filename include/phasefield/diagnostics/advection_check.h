#pragma once

#include <phasefield/equation/state_operands.h>
#include <phasefield/output/log.h>
#include <phasefield/time/integrator.h>

namespace phasefield {

/// Warns once the scheme may have amplified waves that a current carries round.
///
/// Above order 2 no scheme is stable for all undamped waves. Diffusion makes up for that only while the step
/// is short beside D / v^2. The check takes the mean speed and damping of each field, finds the
/// wave that the step amplifies most, and multiplies up those factors. Its functions are collective.
class AdvectionCheck {
public:
  explicit AdvectionCheck(const Model &);
  void observe(const Discretization &, const Integrator<Vector> &, Log &);

private:
  struct Carried {
    std::size_t field;
    Integral speed_squared;
    /// The factors of 1, k^2 and k^4 in the rate at which a wave decays.
    std::array<Integral, 3> damping;
    /// The logarithm of the amplification so far.
    double gain = 0;
  };
  std::vector<Carried> fields;
};

} // namespace phasefield
