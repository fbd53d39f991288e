#pragma once

#include <phasefield/app/simulation.h>
#include <phasefield/model/phases.h>
#include <phasefield/output/log.h>

namespace phasefield {

/// Tells the user when a run's answer may be wrong though nothing fails. All its functions are collective.
class Advice {
public:
  Advice(Simulation &, Log &);

  /// Reports the mesh, the interfaces' resolution and the scheme, and warns about them.
  void before_run();
  void after_step(const Measurement &, bool is_output_time, bool is_end);
  /// The cause of a failure, with the field that is likely to blame and what to try.
  std::string explain(const std::string &cause) const;

private:
  void report_resolution();
  void check_stability();
  void check_roughness(bool is_end);
  void check_energy(const Measurement &);
  std::string finer_mesh(unsigned more_levels) const;

  Simulation &simulation;
  const Problem &problem;
  Log &log;
  std::vector<std::optional<Phases>> phases;
  std::string instability;

  bool is_dissipative = true;
  std::optional<double> first_energy;
  double first_scale = 0;
  double least_energy = 0;
  bool has_warned_of_energy = false;
  bool has_warned_of_integral = false;
  bool was_rough = false;
  bool has_warned_of_mesh = false;
  bool has_warned_of_mobility = false;
};

} // namespace phasefield
