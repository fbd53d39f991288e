#include <phasefield/app/blow_up_watch.h>

namespace phasefield {
namespace {

/// A field has blown up if it has grown by this factor within this last share of the time.
constexpr double sudden_growth = 10;
constexpr double recent_share = 0.1;

} // namespace

void BlowUpWatch::observe(double free_energy) {
  const double time = simulation.integrator.time();
  if (marks.empty() || time > (1 + recent_share / 4) * marks.back().time)
    marks.push_back({time, simulation.system.scales.so_far});
  // A resumed run has measured nothing before its first step.
  if (!first_energy && (time == 0 || time > marks.front().time))
    first_energy = free_energy;
  latest_energy = free_energy;
}

bool BlowUpWatch::has_blown_up() const {
  if (simulation.system.form().is_dissipative() && first_energy &&
      !(latest_energy <= *first_energy + std::abs(*first_energy)))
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
