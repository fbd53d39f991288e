#pragma once

#include <array>
#include <cstddef>

namespace phasefield {

enum class Phase { set_up, formulas, linear_solver, stepping, remeshing, output, checkpoints, grains };

inline constexpr std::array<const char *, 8> phase_names{"set_up",    "formulas", "linear_solver", "stepping",
                                                         "remeshing", "output",   "checkpoints",   "grains"};

/// Charges wall time to a phase while it lives, in place of the enclosing one. It never communicates, so it
/// is safe while an exception unwinds.
class Timed {
public:
  explicit Timed(Phase);
  ~Timed();
  Timed(const Timed &) = delete;
  Timed &operator=(const Timed &) = delete;

private:
  Phase enclosing;
};

void start_clock();
double elapsed_seconds();
double seconds_in(Phase);

} // namespace phasefield
