#pragma once

#include <phasefield/app/microstructure_files.h>
#include <phasefield/app/row_maker.h>
#include <phasefield/measure/profiles.h>
#include <phasefield/output/line_files.h>
#include <phasefield/output/log.h>
#include <phasefield/output/snapshot_series.h>
#include <phasefield/output/statistics_file.h>

namespace phasefield {

/// Writes a run's statistics, lines and snapshots. All its functions are collective.
class Recorder {
public:
  /// How far an earlier run had written.
  struct Position {
    /// Negative before the first row.
    double time = -1;
    SnapshotSeries::Entries snapshots;
    /// Whether `Time/Stop when` ended the run there.
    bool has_stopped = false;
  };

  Recorder(Simulation &, const Position &, Log &);

  /// Writes all that the last step has made known. Returns whether that included an output time.
  bool record();
  /// Writes the present solution as a snapshot, unless it is one already.
  void write_last_state();
  /// Writes a snapshot at a time within the last step, after those that there are.
  void write_snapshot_at(double time);

  Position position() const { return {written_until, snapshots.entries(), has_stopped}; }
  bool has_finished() const { return has_stopped || written_until >= parameters.times.back(); }
  /// If `Time/Stop when` has ended the run.
  std::optional<double> stop_time() const {
    return has_stopped ? std::optional(written_until) : std::nullopt;
  }
  const Measurement &latest() const { return measurement; }
  void sync() {
    statistics.sync();
    lines.sync();
    microstructure.sync();
    snapshots.sync();
  }
  /// Whether a resumed run found its statistics deleted or cut short.
  bool lacks_rows() const { return statistics.lacks_rows(); }

private:
  void follow_mesh();
  /// Writes the row, and all else if it is an output time. If the run stops sooner, it writes that instead.
  void write(double time, const Vector &state, bool is_step, bool is_output_time);
  void write_row(double time, Row);
  void write_outputs(double time, const Vector &state);
  void note_undefined_values(double time, const std::vector<Vector> &derived_values);
  void write_snapshot(double time, const Vector &state);

  Simulation &simulation;
  const OutputParameters &parameters;
  Log &log;
  RowMaker rows;
  Profiles profiles;
  DerivedValues derived;
  ElasticValues elastic;
  StatisticsFile statistics;
  LineFiles lines;
  MicrostructureFiles microstructure;
  SnapshotSeries snapshots;
  double written_until;
  bool has_stopped = false;
  /// The values and derived values of which the log has said that they are not finite.
  std::set<const std::string *> reported;
  Measurement measurement;
  long long followed_mesh = -1;
  std::optional<CellPoints> snapshot_points;
};

} // namespace phasefield
