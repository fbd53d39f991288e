#include <phasefield/app/blow_up_watch.h>

namespace phasefield {
namespace {

/// A field has blown up if it has grown by this factor within this last share of the time.
constexpr double sudden_growth = 10;
constexpr double recent_share = 0.1;

} // namespace

void BlowUpWatch::observe(const Measurement &measured) {
  const double time = simulation.integrator.time();
  // A nucleus may change the fields and the energy by any amount.
  if (const auto &schedule = simulation.schedule;
      schedule && std::exchange(n_nuclei, schedule->state.n_placed) != schedule->state.n_placed) {
    marks.clear();
    first.reset();
    lowest_energy = std::numeric_limits<double>::infinity();
  }
  if (marks.empty() || time > (1 + recent_share / 4) * marks.back().time)
    marks.push_back({time, simulation.system.scales.so_far});
  // A resumed run has measured nothing before its first step.
  if (time > 0 && time == marks.front().time)
    return;
  if (!first)
    first = measured;
  latest_energy = measured.free_energy;
  lowest_energy = std::min(lowest_energy, latest_energy);
}

bool BlowUpWatch::has_blown_up() const {
  if (simulation.system.form().is_dissipative() && first && first->energy_scale > 0 &&
      !(latest_energy - lowest_energy <=
        std::max(0.5 * (first->free_energy - lowest_energy), first->energy_scale)))
    return true;
  const Mark *earlier = &marks.front();
  for (const Mark &mark : marks)
    if (mark.time <= (1 - recent_share) * simulation.integrator.time())
      earlier = &mark;
  for (std::size_t f = 0; f < earlier->ranges.size(); ++f)
    if (const double before = earlier->ranges[f].magnitude();
        before > 0 && !(simulation.system.scales.latest[f].magnitude() <= sudden_growth * before))
      return true;
  return false;
}

} // namespace phasefield
