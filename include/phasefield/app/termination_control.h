#pragma once

#include <string>

namespace phasefield {

/// From now on SIGTERM, SIGINT and SIGUSR1 only ask the run to stop, and a closed pipe or a file size limit
/// gives an error in place of a signal.
void catch_signals();

/// Decides, the same on all ranks, when to write a checkpoint and when to stop early.
class TerminationControl {
public:
  TerminationControl(double checkpoint_interval, double wall_time_limit);

  struct Verdict {
    bool checkpoint_is_due = false;
    /// Why the run must stop, or nothing.
    std::string stop_reason;
  };
  /// Call it between steps. Collective.
  Verdict check();
  void note_checkpoint();

private:
  double interval;
  double limit;
  double last_check;
  double last_checkpoint;
  double longest_step = 0;
  double checkpoint_seconds = 0;
};

/// "Stopped by ...", for the log.
std::string stop_text(const std::string &stop_reason);

} // namespace phasefield
