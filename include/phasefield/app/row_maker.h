#pragma once

#include <phasefield/app/simulation.h>
#include <phasefield/measure/measurer.h>

namespace phasefield {

/// A row of the statistics.
struct Row {
  Vector numbers;
  Measurement measurement;
  /// Whether `Time/Stop when` holds.
  bool stops = false;
  /// Those of `Output/Values` that are not finite, unless an absent front or an earlier column is the reason.
  std::vector<std::size_t> suspect_values;
};

/// Measures the states of a simulation. Its functions are collective.
class RowMaker {
public:
  explicit RowMaker(Simulation &);

  /// Call it first, and whenever the mesh has changed.
  void attach(const Discretization &);

  /// `is_step` tells whether the row is the one that accounts for the last step.
  Row row_of(double time, const Vector &state, bool is_step);

  /// The time within the last step at which `Time/Stop when` turns true, given one at which it is false and a
  /// later one at which it is true. It is the first if the condition holds right after that.
  double find_stop(double before, double after);
  /// Whether it holds at a time that `find_stop` gave, perhaps for another input.
  bool still_stops(double time);

private:
  bool stops_at(double time) { return row_of(time, simulation.solution_at(time), false).stops; }

  Simulation &simulation;
  const OutputParameters &parameters;
  Postprocessor postprocessor;
  /// Those that the functionals use.
  std::vector<std::string> elastic_names;
  ElasticValues elastic;
  Measurer measurer;
  Scalars scalars;
};

} // namespace phasefield
