#include <phasefield/app/termination_control.h>

#include <phasefield/base/parallel.h>
#include <phasefield/base/timer.h>

#include <algorithm>
#include <csignal>

namespace phasefield {
namespace {

volatile std::sig_atomic_t received_signal = 0;

} // namespace

void catch_signals() {
  struct sigaction action {};
  action.sa_handler = [](int signal) { received_signal = signal; };
  action.sa_flags = SA_RESTART;
  for (const int signal : {SIGTERM, SIGINT, SIGUSR1})
    sigaction(signal, &action, nullptr);
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);
}

TerminationControl::TerminationControl(double checkpoint_interval, double wall_time_limit)
    : interval(checkpoint_interval), limit(wall_time_limit), last_check(elapsed_seconds()),
      last_checkpoint(last_check) {}

TerminationControl::Verdict TerminationControl::check() {
  const double now = elapsed_seconds();
  longest_step = std::max(longest_step, now - last_check);
  last_check = now;
  // Room for a slow step, a checkpoint, and MPI's own start and end, which our clock does not see.
  const double reserve = 2 * longest_step + 2 * std::max(checkpoint_seconds, longest_step) +
                         std::min(0.25 * limit, 1 + 0.01 * limit);
  std::vector<double> flags{static_cast<double>(received_signal), now > limit - reserve ? 1. : 0.,
                            now - last_checkpoint >= interval ? 1. : 0.};
  parallel::max(flags);
  if (flags[0] != 0)
    return {true, flags[0] == SIGTERM ? "SIGTERM" : flags[0] == SIGINT ? "SIGINT" : "SIGUSR1"};
  if (flags[1] != 0)
    return {true, "wall time limit"};
  return {flags[2] != 0, ""};
}

std::string stop_text(const std::string &reason) {
  return (reason.rfind("SIG", 0) == 0 ? "Stopped by " : "Stopped by the ") + reason;
}

void TerminationControl::note_checkpoint() {
  last_checkpoint = elapsed_seconds();
  checkpoint_seconds = last_checkpoint - last_check;
  last_check = last_checkpoint;
}

} // namespace phasefield
