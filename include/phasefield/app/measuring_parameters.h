#pragma once

#include <phasefield/diagnostics/columns.h>
#include <phasefield/measure/segment.h>

namespace phasefield {

/// `Output/Values`, `Output/Lines` and `Time/Stop when`.
struct MeasuringParameters {
  /// The values join the columns. Their names hide definitions from then on, so read these keys last.
  MeasuringParameters(Parameters &, const Model &, std::vector<Column> &);

  /// Fails a key whose points do not suit the domain.
  void check_against(const Model &, const Domain &) const;

  /// Of the values, and then of the condition, if there is one.
  std::vector<Expression> formulas() const;
  std::vector<std::string> line_names() const;
  std::vector<Segment> segments() const;

  NamedFormulas values;
  std::optional<Expression> stop_condition;
  /// The coordinates of both ends, by the line's name.
  std::vector<std::pair<std::string, Vector>> lines;
  Value values_key, lines_key, stop_key;
};

/// The variable that stands for a column in these formulas.
inline std::string column_variable(const std::string &name) {
  return "column " + name;
}

} // namespace phasefield
