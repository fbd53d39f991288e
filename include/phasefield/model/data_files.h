#pragma once

#include <phasefield/data/remarks.h>
#include <phasefield/formula/interval.h>
#include <phasefield/model/model.h>

namespace phasefield {

class SpatialData;
class Table;

/// The files that formulas may use: `Model/Tables`, `Model/Splines` and `Model/Data`.
class DataFiles {
public:
  struct NamedTable {
    std::string name;
    Value key;
    std::shared_ptr<const Table> table;
    /// The call for any argument but a constant is a node of this function.
    std::shared_ptr<const ExternalFunction> function;
    /// Spans the constant arguments, which leave no trace in the formulas, and the first row.
    std::shared_ptr<Interval> constant_arguments;
  };

  struct TableCall {
    /// Its place in `tables`.
    std::size_t table;
    /// Where an `if` discards the result, this is the first row's argument.
    Expression argument;
  };

  /// Reads the files, and gives the input their names. Errors are recorded in the input.
  explicit DataFiles(Parameters &);

  /// Records an error if an energy needs the second derivative of a linear table.
  void check_energies(const Model &) const;
  /// Lays the data over the domain, of which a snapshot must cover these points. Errors are recorded in the
  /// input.
  void place(const DomainExtent &, const std::vector<Point> &samples);

  std::vector<TableCall> table_calls(const std::vector<Expression> &formulas) const;
  /// Of all files, once they are placed.
  std::vector<Remarks> remarks() const;

  std::vector<std::filesystem::path> paths;
  std::vector<NamedTable> tables;

private:
  struct Datum {
    std::string name;
    std::filesystem::path file;
    std::shared_ptr<SpatialData> data;
    Remarks remarks;
  };

  void read_tables(const Value &key, bool are_splines, Symbols &);
  void read_data(Symbols &);

  Value data_key;
  std::vector<Datum> data;
  std::vector<Remarks> table_remarks;
};

} // namespace phasefield
