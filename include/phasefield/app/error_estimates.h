#pragma once

#include <phasefield/app/problem.h>
#include <phasefield/output/log.h>

#include <nlohmann/json_fwd.hpp>

namespace phasefield {

/// The errors of a run's physical columns, from the statistics of more accurate runs. The root alone holds
/// the numbers.
class ErrorEstimates {
public:
  enum Source { time, space };

  /// Reads the run's own statistics. Collective; throws RunError.
  ErrorEstimates(const Problem &, double volume, std::optional<double> stop_time);

  /// Takes the largest differences between two output folders. `cure` is the setting that sets the second
  /// apart, and `stop_time` is the second's. Collective; throws RunError.
  void compare(Source, const std::filesystem::path &run, const std::filesystem::path &better_run,
               const std::string &cure, std::optional<double> stop_time);

  bool is_empty() const { return cures[time].empty() && cures[space].empty(); }
  /// What is not known is null.
  nlohmann::ordered_json as_json() const;
  /// A table, and what to change first.
  void report(Log &) const;

private:
  struct Estimate {
    std::string name;
    Column::Kind kind;
    /// The largest absolute value in the run, and the size against which the error is judged.
    double magnitude;
    double scale;
    /// By `Source`: over the judged times, and over all.
    std::array<double, 2> errors{NAN, NAN};
    std::array<double, 2> errors_from_start{NAN, NAN};

    double total() const;
    /// Of the scale; not a number for a column that is not judged.
    double share() const;
    Source main_source() const;
  };

  std::string advice() const;

  const std::vector<double> &times;
  /// No mesh resolves fresh noise, so judging t = 0 would ask for finer elements without end.
  bool starts_from_noise;
  std::vector<Estimate> estimates;
  std::array<std::string, 2> cures;
  std::size_t n_compared_times;
  /// With `Time/Stop when`, the last estimate is of the time at which a run ends. This is the latest run's.
  std::optional<double> end_time;
};

} // namespace phasefield
