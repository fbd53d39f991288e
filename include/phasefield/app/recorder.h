#pragma once

#include <phasefield/app/simulation.h>
#include <phasefield/output/snapshot_series.h>
#include <phasefield/output/statistics_file.h>

namespace phasefield {

/// Writes a run's statistics and snapshots. All its functions are collective.
class Recorder {
public:
  /// How far an earlier run had written.
  struct Position {
    /// Negative before the first row.
    double time = -1;
    SnapshotSeries::Entries snapshots;
  };

  Recorder(Simulation &, const Position &);

  /// Writes all that the last step has made known. Returns whether that included an output time.
  bool record();
  /// Writes the present solution as a snapshot, unless it is one already.
  void write_last_state();
  /// Writes a snapshot at a time within the last step, after those that there are.
  void write_snapshot_at(double time);

  Position position() const { return {written_until, snapshots.entries()}; }
  bool has_finished() const { return written_until >= parameters.times.back(); }
  const Measurement &latest() const { return measurement; }
  void sync() {
    statistics.sync();
    snapshots.sync();
  }
  /// Whether a resumed run found its statistics deleted or cut short.
  bool lacks_rows() const { return statistics.lacks_rows(); }

private:
  void follow_mesh();
  void write_row(double time, const Vector &state, bool is_step);
  void write_snapshot(double time, const Vector &state);

  Simulation &simulation;
  const OutputParameters &parameters;
  Postprocessor postprocessor;
  DerivedValues derived;
  StatisticsFile statistics;
  SnapshotSeries snapshots;
  double written_until;
  Measurement measurement;
  long long followed_mesh = -1;
  std::optional<CellPoints> snapshot_points;
};

} // namespace phasefield
