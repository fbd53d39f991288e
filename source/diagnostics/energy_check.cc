#include <phasefield/diagnostics/energy_check.h>

#include <phasefield/base/text.h>
#include <phasefield/time/step_control.h>

namespace phasefield {

void EnergyCheck::observe(const Measurement &measured, const FieldScales &scales, double time, Log &log) {
  const double energy = measured.free_energy;
  min_energy = first_energy ? std::min(min_energy, energy) : energy;
  if (!first_energy) {
    first_energy = energy;
    first_scale = measured.energy_scale;
  }
  // The energy of fields that hardly vary is mostly rounding.
  bool varies = false;
  for (std::size_t f = 0; f < scales.so_far.size(); ++f)
    varies = varies ||
             (scales.so_far[f].width() > 1e-4 * scales.so_far[f].magnitude() && !scales.has_been_flat(f));
  if (!varies)
    return;
  if (may_jump && first_scale > 0 &&
      energy - min_energy > std::max(0.5 * (*first_energy - min_energy), 2 * first_scale))
    throw StepFailure(text("the solution blew up, and its free energy rose from ", rounded(min_energy),
                           " to ", rounded(energy)));
  if (energy - min_energy <= 1e-2 * std::max(*first_energy - min_energy, 1e-1 * measured.energy_scale) ||
      std::exchange(has_warned, true))
    return;
  log.warn(text("the free energy rose from ", min_energy, " to ", energy, " by t = ", time,
                ", which these equations cannot do; ",
                has_adaptive_steps ? "lower Time/Tolerance" : "shorten Time/Step"));
}

} // namespace phasefield
