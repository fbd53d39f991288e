#pragma once

#include <phasefield/app/simulation.h>
#include <phasefield/model/data_files.h>
#include <phasefield/output/log.h>

namespace phasefield {

/// Tells the user how the data files were read, and when the run passes the ends of a table. All its
/// functions are collective.
class DataAdvice {
public:
  DataAdvice(Simulation &, Log &);

  void before_run();
  void after_step();

private:
  /// The calls of tables in the domain, or on some walls.
  struct Calls {
    const BoundaryData::Entry *walls;
    std::vector<DataFiles::TableCall> calls;
    Formulas arguments;
  };

  void watch(const std::vector<Expression> &formulas, const BoundaryData::Entry *walls);
  /// The calls whose arguments hold gradients.
  void watch_in_cells(const std::vector<Expression> &formulas);
  void observe_in_cells(double time, const Vector &state);
  void note_arguments(const Calls &, const std::vector<Vector> &arguments);
  void warn_past_ends(double time);

  Simulation &simulation;
  const Model &model;
  Log &log;
  std::vector<Calls> watched;
  Calls in_cells{};
  /// For each table: the arguments that it has had on this rank, and whether they have been warned of.
  std::vector<Interval> reached;
  std::vector<bool> has_warned;
};

} // namespace phasefield
