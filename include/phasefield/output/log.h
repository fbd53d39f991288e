#pragma once

#include <string>
#include <utility>
#include <vector>

namespace phasefield {

/// What the root tells the user: notes and progress on standard output, warnings on standard error.
class Log {
public:
  /// A quiet log shows only the progress, and keeps its warnings for the summary.
  explicit Log(bool is_quiet = false);

  void note(const std::string &);
  void warn(const std::string &);
  /// Redraws a bar on a terminal, and elsewhere prints a line every few seconds.
  void show_progress(double time, double end, long long step, double step_size, double energy);
  void clear_bar();

  const std::vector<std::string> &warnings() const { return given_warnings; }

private:
  double seconds_left(double time, double end, double now);

  void print(const std::string &line);

  bool is_quiet;
  /// One process may make several runs.
  double start_seconds;
  bool is_terminal;
  bool shows_bar = false;
  double last_shown = 0;
  /// Wall seconds and simulated times, ever further apart.
  std::vector<std::pair<double, double>> marks;
  std::vector<std::string> given_warnings;
};

/// As "850 ms", "12.3 s", "4.5 min" or "2.1 h".
std::string duration_text(double seconds);

} // namespace phasefield
