#pragma once

#include <phasefield/diagnostics/columns.h>

namespace phasefield {

/// The `Output` and `Checkpoint` sections.
struct OutputParameters {
  OutputParameters(Parameters &, const Model &, double end, const std::string &input_stem);

  /// The columns of `statistics.csv`.
  std::vector<Column> columns;
  std::filesystem::path directory;
  /// Increasing, from 0 to the end.
  std::vector<double> times;
  bool writes_snapshots = true;
  NamedFormulas integrals;
  NamedFormulas derived;
  /// For the log.
  std::vector<std::string> notes;

  /// In wall-clock seconds.
  double checkpoint_interval = 0;
  double wall_time_limit = std::numeric_limits<double>::infinity();
};

} // namespace phasefield
