#pragma once

#include <phasefield/app/simulation.h>

namespace phasefield {

/// Tells whether the state before a failure is worth resuming from. The steps that lead to a blow-up are
/// accepted, and no setting mends them afterwards.
class BlowUpWatch {
public:
  explicit BlowUpWatch(const Simulation &simulation) : simulation(simulation) {}

  /// Call it at the start of a launch, and after each step.
  void observe(const Measurement &);
  bool has_blown_up() const;

private:
  struct Mark {
    double time;
    /// Each field's, up to that time.
    std::vector<Range> ranges;
  };

  const Simulation &simulation;
  /// Ever further apart.
  std::vector<Mark> marks;
  std::optional<Measurement> first;
  double lowest_energy = std::numeric_limits<double>::infinity();
  double latest_energy = 0;
  long long n_nuclei = 0;
};

} // namespace phasefield
