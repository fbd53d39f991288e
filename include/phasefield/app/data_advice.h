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
  void warn_past_ends(double time);

  Simulation &simulation;
  const Model &model;
  Log &log;
  std::vector<Calls> watched;
  /// For each table: the arguments that it has had on this rank, and whether they have been warned of.
  std::vector<Interval> reached;
  std::vector<bool> has_warned;
};

} // namespace phasefield
