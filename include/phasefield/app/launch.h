#pragma once

#include <phasefield/app/simulation.h>
#include <phasefield/output/log.h>

namespace phasefield {

struct LaunchOptions {
  bool resumes = false;
  bool overwrites = false;
};

struct LaunchResult {
  bool has_finished = false;
  /// What asked the program to stop, or nothing. That may also have come during the run's last step.
  std::string stop_reason;
};

/// Starts or resumes a problem in its output folder, and steps to the end or to an early stop. On all ranks
/// alike, it throws InputError or RunError.
LaunchResult launch(Problem &, const LaunchOptions &, Log &);

/// Reports and refuses what `launch` would before its first step, and writes nothing. It looks at the output
/// folder only to resume.
void check_launch(Problem &, const LaunchOptions &, Log &);

} // namespace phasefield
