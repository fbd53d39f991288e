#pragma once

#include <phasefield/app/simulation.h>
#include <phasefield/output/folder.h>
#include <phasefield/output/log.h>

namespace phasefield {

struct LaunchOptions {
  bool resumes = false;
  bool overwrites = false;
  /// A repeat of `--verify` counts only its own costs, and leaves no state behind when it fails.
  bool is_repeat = false;
  /// Sets the fields for t = 0.
  std::function<void(Simulation &)> start = &Simulation::start;
};

struct LaunchResult {
  bool has_finished = false;
  /// What asked the program to stop, or nothing. That may also have come during the run's last step.
  std::string stop_reason;
  /// If `Time/Stop when` ended the run.
  std::optional<double> stop_time;
  double volume = 0;
  /// Whether any of the results came from another input than this launch's.
  bool has_mixed_inputs = false;
  /// It stays locked against other runs as long as this lives.
  std::unique_ptr<const OutputFolder> folder;
};

/// Starts or resumes a problem in its output folder, and steps to the end or to an early stop. On all ranks
/// alike, it throws InputError or RunError.
LaunchResult launch(Problem &, const LaunchOptions &, Log &);

/// Reports and refuses what `launch` would before its first step, and writes nothing. It looks at the output
/// folder only to resume.
void check_launch(Problem &, const LaunchOptions &, Log &);

} // namespace phasefield
