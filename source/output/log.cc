#include <phasefield/output/log.h>

#include <phasefield/base/parallel.h>
#include <phasefield/base/text.h>
#include <phasefield/base/timer.h>

#include <iomanip>
#include <iostream>
#include <unistd.h>

namespace phasefield {

std::string duration_text(double seconds) {
  if (seconds < 0.9995)
    return text(std::lround(1000 * seconds), " ms");
  if (seconds < 120)
    return rounded(seconds) + " s";
  return seconds < 7200 ? rounded(seconds / 60) + " min" : rounded(seconds / 3600) + " h";
}

// mpirun gives its ranks a pseudo-terminal even when its own output goes to a file.
Log::Log(bool is_quiet)
    : is_quiet(is_quiet), start_seconds(elapsed_seconds()),
      is_terminal(isatty(STDOUT_FILENO) != 0 && std::getenv("OMPI_COMM_WORLD_SIZE") == nullptr) {}

void Log::clear_bar() {
  if (std::exchange(shows_bar, false))
    std::cout << "\r\033[K" << std::flush;
}

void Log::note(const std::string &line) {
  clear_bar();
  if (!is_quiet)
    print(line);
}

void Log::print(const std::string &line) {
  if (parallel::is_root())
    std::cout << line << std::endl;
}

void Log::warn(const std::string &line) {
  clear_bar();
  given_warnings.push_back(line);
  if (parallel::is_root() && !is_quiet)
    std::cerr << "Warning: " + line + ".\n";
}

/// Steps grow as a run coarsens. So it fits wall time to a power of the simulated time, over the last half of
/// the run.
double Log::seconds_left(double time, double end, double now) {
  if (marks.empty() || now > 1.1 * marks.back().first)
    marks.emplace_back(now, time);
  auto [then, time_then] = marks.front();
  for (const auto &mark : marks)
    if (mark.first <= now / 2)
      std::tie(then, time_then) = mark;
  const double linear = (now - then) * (end - time) / (time - time_then);
  const double exponent = std::log(now / then) / std::log(time / time_then);
  return exponent < 1 ? now * (std::pow(end / time, exponent) - 1) : linear;
}

void Log::show_progress(double time, double end, long long step, double step_size, double energy) {
  if (!parallel::is_root() || time >= end)
    return;
  const double now = elapsed_seconds() - start_seconds;
  const double left = seconds_left(time, end, now);
  if (now - last_shown < (is_terminal ? 0.1 : std::clamp(now / 50, 3., 60.)))
    return;
  last_shown = now;
  const std::string state = text("t = ", std::setprecision(4), time, "  dt = ", rounded(step_size),
                                 "  F = ", std::setprecision(6), energy);
  const std::string outlook = std::isfinite(left) ? "  " + duration_text(left) + " left" : "";
  if (!is_terminal)
    return print(text("step ", step, "  ", state, outlook));
  constexpr int width = 16;
  const int filled =
      std::isfinite(left) ? std::clamp(static_cast<int>(width * now / (now + left)), 0, width) : 0;
  std::cout << "\r[" << std::string(filled, '#') << std::string(width - filled, '.') << "] " << state
            << outlook << "\033[K" << std::flush;
  shows_bar = true;
}

} // namespace phasefield
