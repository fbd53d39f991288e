#pragma once

#include <phasefield/equation/state_operands.h>
#include <phasefield/output/log.h>
#include <phasefield/time/integrator.h>

namespace phasefield {

/// Warns once the scheme may have amplified waves that a current carries round.
///
/// Above order 2 no scheme is stable for all undamped waves. Diffusion makes up for that only while the step
/// is short beside D / v^2. The check takes the mean speed and diffusivity of each diffusion field, finds the
/// wave that the step amplifies most, and multiplies up those factors. Its functions are collective.
class AdvectionCheck {
public:
  explicit AdvectionCheck(const Model &);
  void observe(const Discretization &, const Integrator<Vector> &, Log &);

private:
  struct Carried {
    std::size_t field;
    /// Of v^2 and of D, both for a capacity of 1.
    Integral speed_squared, diffusivity;
    /// The logarithm of the amplification so far.
    double gain = 0;
  };
  std::vector<Carried> fields;
};

} // namespace phasefield
