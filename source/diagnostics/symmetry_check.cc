#include <phasefield/diagnostics/symmetry_check.h>

#include <phasefield/base/parallel.h>
#include <phasefield/base/text.h>

namespace phasefield {
namespace {

/// The solves leave up to this share of the tolerance in a slow mode.
constexpr double error_share = 0.2;
constexpr double visible_distance = 0.03;

double last_distance(const Discretization &discretization, const FieldScales &scales,
                     const History<Vector> &history) {
  double distance = 0;
  for (std::size_t f = 0; f < discretization.layout.n_fields(); ++f) {
    const double *after = discretization.field(history.levels.back(), f);
    const double *before = discretization.field(history.levels[history.size() - 2], f);
    const std::size_t n = discretization.n_nodes();
    double largest = 0;
#pragma omp simd reduction(max : largest)
    for (std::size_t i = 0; i < n; ++i) {
      const double change = std::abs(after[i] - before[i]);
      largest = change > largest ? change : largest;
    }
    if (!scales.has_been_flat(f))
      distance = std::max(distance, largest / scales.of(f));
  }
  return parallel::max(distance);
}

} // namespace

void SymmetryCheck::observe(const Discretization &discretization, const FieldScales &scales,
                            const History<Vector> &history, Log &log) {
  if (has_warned || history.size() < 2)
    return;
  const double time = history.times.back();
  const double distance = last_distance(discretization, scales, history);
  const double speed = distance / (time - history.times[history.size() - 2]);
  if (speed <= least_speed) {
    least_speed = speed;
    time_of_least_speed = time;
    distance_since = 0;
    perturbation.reset();
    return;
  }
  distance_since += distance;
  if (!perturbation && speed > M_E * least_speed)
    perturbation = distance_since;
  // Tiny steps may change nothing at all, which is no balance.
  has_warned = perturbation && *perturbation < error_share * tolerance && distance_since > visible_distance &&
               time_of_least_speed > 1e-3 * time;
  if (has_warned)
    log.warn(text("near t = ", time_of_least_speed,
                  " the state was balanced to within the numerical errors, and by t = ", time,
                  " it has left that balance, so the time and the direction are accidental; make the Initial "
                  "condition less symmetric, or lower Time/Tolerance"));
}

} // namespace phasefield
