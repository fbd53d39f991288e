#include <phasefield/base/timer.h>

#include <chrono>
#include <utility>

namespace phasefield {
namespace {

std::chrono::steady_clock::time_point start = std::chrono::steady_clock::now();
std::array<double, phase_names.size()> totals{};
Phase current = Phase::set_up;
double last_switch = 0;

Phase switch_to(Phase next) {
  const double now = elapsed_seconds();
  totals[static_cast<std::size_t>(current)] += now - std::exchange(last_switch, now);
  return std::exchange(current, next);
}

} // namespace

Timed::Timed(Phase phase) : enclosing(switch_to(phase)) {}

Timed::~Timed() {
  switch_to(enclosing);
}

void start_clock() {
  start = std::chrono::steady_clock::now();
  totals = {};
  last_switch = 0;
}

double elapsed_seconds() {
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
}

double seconds_in(Phase phase) {
  switch_to(current);
  return totals[static_cast<std::size_t>(phase)];
}

} // namespace phasefield
