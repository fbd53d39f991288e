#pragma once

#include <phasefield/app/data_advice.h>
#include <phasefield/app/simulation.h>
#include <phasefield/diagnostics/advection_check.h>
#include <phasefield/diagnostics/energy_check.h>
#include <phasefield/diagnostics/resolution.h>
#include <phasefield/diagnostics/stall_check.h>
#include <phasefield/diagnostics/symmetry_check.h>

namespace phasefield {

/// Runs the diagnostics, which tell the user when an answer may be wrong though nothing fails. All its
/// functions are collective.
class Advice {
public:
  Advice(Simulation &, Log &);

  /// Reports the mesh, the interfaces' resolution and the scheme, and warns about them.
  void before_run();
  /// Throws StepFailure if the run is hopeless.
  void after_step(const Measurement &, bool is_output_time, bool is_end);
  /// Passes on what the solver has to say.
  void report_solver();
  /// The cause of a failure, with the place and the field that are likely to blame, and what to try.
  std::string explain(const StepFailure &) const;

private:
  void check_resolution(bool is_end);
  void report_splitting();
  /// A nucleus raises the energy and disturbs any balance, so those checks start afresh.
  void note_nuclei();
  void check_negative_grains();
  void check_stability(const std::vector<std::optional<Phases>> &);

  Simulation &simulation;
  const Problem &problem;
  Log &log;
  DataAdvice data{simulation, log};
  ResolutionCheck resolution;
  std::optional<EnergyCheck> energy;
  std::optional<StallCheck> stall;
  std::optional<SymmetryCheck> symmetry;
  std::string instability;
  double reported_beta = 0;
  long long n_nuclei = 0;
  bool has_checked_nucleus = false;
  AdvectionCheck advection{problem.model};
  bool has_warned_of_integral = false;
  std::set<std::string> warned_kinds;
};

} // namespace phasefield
