#pragma once

#include <phasefield/diagnostics/postprocessor.h>

namespace phasefield {

/// What a row of the statistics is made from.
struct RowData {
  double time;
  long long step;
  double step_size;
  int order;
  long long iterations;
  const Discretization &discretization;
  const Measurement &measurement;
  std::size_t n_grains;
};

/// A column of `statistics.csv`: its name, together with how its value is found.
struct Column {
  /// What it measures, which tells `--verify` how to judge its error. Users' values count as integrals.
  enum Kind { bookkeeping, energy, mass, extreme, error_norm, integral };

  std::string name;
  /// Empty for one of `Output/Values`, which come last.
  std::function<double(const RowData &)> value;
  Kind kind = bookkeeping;
  /// The field's name, if it measures one.
  std::string field{};
};

/// In their order in the file. Users' scripts rely on it, so new columns go at the end.
std::vector<Column> statistics_columns(const Model &, const NamedFormulas &integrals);

std::vector<std::string> names_of(const std::vector<Column> &);

} // namespace phasefield
