#include <phasefield/model/data_files.h>

#include <phasefield/base/errors.h>
#include <phasefield/base/text.h>
#include <phasefield/data/csv_sheet.h>
#include <phasefield/data/file_bytes.h>
#include <phasefield/formula/graph.h>
#include <phasefield/model/data_functions.h>
#include <phasefield/model/operands.h>

#include <unordered_map>

namespace phasefield {
namespace {

/// Of the range of its rows. A spline passes them by less at a smooth extreme.
constexpr double largest_overshoot = 0.1;

bool is_free(const std::string &name, const Value &key, const Symbols &symbols) {
  const bool is_taken = is_reserved_name(name) || symbols.is_taken(name);
  if (is_taken)
    key.fail(text("`", name, "` already has a meaning in formulas; choose another name"));
  return !is_taken;
}

/// Returns whether the work succeeded. An empty path has been reported already.
template <typename Work>
bool with_file(const Value &key, const std::filesystem::path &file, const Work &work) {
  try {
    if (!file.empty())
      work();
  } catch (const InputError &error) {
    key.fail(file.string() + ": " + error.what());
    return false;
  }
  return !file.empty();
}

std::string subject(const std::string &kind, const std::string &name, const std::filesystem::path &file) {
  return text(kind, " `", name, "` (", file.filename().string(), ")");
}

Remarks remarks_on(const Table &table) {
  Remarks remarks = table.rows.remarks;
  const auto [lowest, highest] = std::minmax_element(table.rows.values.begin(), table.rows.values.end());
  const auto [least, most] = table.range(table.first(), table.last(), 0);
  if (std::max(*lowest - least, most - *highest) > largest_overshoot * (*highest - *lowest) &&
      *highest > *lowest)
    remarks.warnings.push_back(text("between its rows the spline swings from ", least, " to ", most,
                                    "; add rows, or use Model/Tables for a function with corners"));
  return remarks;
}

} // namespace

DataFiles::DataFiles(Parameters &input) {
  read_tables(
      input.get("Model", "Tables", "",
                "Functions of one argument, each from two columns of a CSV file, as in `name = file; ...`. "
                "Formulas call one as `name(t)`. It is linear between the rows, and constant past the ends."),
      false, input.symbols());
  read_tables(input.get("Model", "Splines", "",
                        "Functions in the form of Tables, whose rows are joined by a cubic spline. They are "
                        "smooth enough to be a free energy."),
              true, input.symbols());
  data_key =
      input.get("Model", "Data", "",
                "Functions of position, as in `name = file; ...`, from the same kinds of file as Initial "
                "data. In any formula, the name stands for the file's value at that position.");
  read_data(input.symbols());
}

void DataFiles::read_tables(const Value &key, bool are_splines, Symbols &symbols) {
  for (const auto &entry : key.named_files()) {
    const std::string &name = entry.first;
    const std::filesystem::path &file = entry.second;
    if (!is_free(name, key, symbols))
      continue;
    Function function;
    function.usage = name + "(argument)";
    // A stand-in, so that the formulas that call a bad table add no errors.
    function.call = [](const std::vector<Expression> &, const CallSite &) { return Expression(1); };
    with_file(key, file, [&] {
      const auto table =
          std::make_shared<const Table>(read_table_rows(read_file_bytes(file, csv::max_bytes), name),
                                        are_splines ? Table::spline : Table::linear);
      const NamedTable named{name, key, table, table_function(table),
                             std::make_shared<Interval>(Interval{table->first(), table->first()})};
      function.call = [external = named.function, constants = named.constant_arguments](
                          const std::vector<Expression> &arguments, const CallSite &) {
        if (const std::optional<double> constant = arguments.front().constant_value())
          *constants = constants->hull({*constant, *constant});
        return call(external, arguments);
      };
      tables.push_back(named);
      table_remarks.push_back(
          remarks_on(*table).about(subject(are_splines ? "Spline" : "Table", name, file)));
      paths.push_back(file);
    });
    symbols.define_function(name, function);
  }
}

void DataFiles::read_data(Symbols &symbols) {
  for (const auto &[name, file] : data_key.named_files()) {
    if (!is_free(name, data_key, symbols))
      continue;
    Datum datum{name, file, nullptr, {}};
    if (with_file(data_key, file, [&] { datum.data = read_spatial_data(datum.file, datum.name); })) {
      data.push_back(datum);
      paths.push_back(file);
    }
    symbols.define(name, datum.data ? data_formula(datum.data) : Expression(1));
  }
}

void DataFiles::check_energies(const Model &model) const {
  const auto check = [&](const Expression &energy, const Value &key) {
    for (const TableCall &call : table_calls({energy}))
      for (const Field &field : model.fields)
        if (tables[call.table].table->interpolation == Table::linear && field.follows_energy() &&
            (!call.argument.derivative(field.name).is_zero() || holds_gradient_of(call.argument, field.name)))
          key.fail(text("the table `", tables[call.table].name,
                        "` is linear between its rows, and so has no ", "second derivative by `", field.name,
                        "`; list it in Model/Splines in place of Model/Tables"));
  };
  check(model.energy, model.energy_key);
  for (const Field &field : model.fields)
    check(field.gradient_coefficient, field.gradient_key);
  for (const BoundaryData::Entry &entry : model.wall_energy.entries)
    check(entry.formula, model.wall_energy.key);
}

void DataFiles::place(const DomainExtent &extent, const std::vector<Point> &samples) {
  for (Datum &datum : data)
    with_file(data_key, datum.file, [&] {
      datum.remarks = datum.data->place(extent.bounds, extent.n_coordinates, extent.contains)
                          .about(subject("Data", datum.name, datum.file));
      for (const Point &point : samples)
        if (std::isnan(datum.data->value(point)))
          throw InputError(datum.data->explain_gap(point));
    });
}

std::vector<DataFiles::TableCall> DataFiles::table_calls(const std::vector<Expression> &formulas) const {
  using graph::Operation;
  std::vector<TableCall> calls;
  if (tables.empty())
    return calls;
  const std::vector<const graph::Node *> nodes = graph::post_order(formulas);
  // From the roots down, the condition under which each node's value is used.
  std::unordered_map<const graph::Node *, Expression> conditions;
  const auto use = [&](const Expression &part, const Expression &condition) {
    Expression &known = conditions.emplace(&part.node(), condition).first->second;
    if (!known.is_same_as(condition) && known.constant_value() != 1)
      known = condition.constant_value() == 1 ? condition
                                              : graph::apply(Operation::logical_or, {known, condition});
  };
  for (const Expression &formula : formulas)
    use(formula, 1);
  for (auto node = nodes.rbegin(); node != nodes.rend(); ++node) {
    const Expression condition = conditions.at(*node);
    const std::vector<Expression> &operands = (*node)->operands;
    for (std::size_t k = 0; k < operands.size(); ++k)
      use(operands[k], (*node)->operation != Operation::select || k == 0
                           ? condition
                           : graph::apply(Operation::select,
                                          {operands[0], k == 1 ? condition : 0, k == 2 ? condition : 0}));
    for (std::size_t t = 0; t < tables.size() && (*node)->function; ++t)
      if (tables[t].function == (*node)->function)
        calls.push_back(
            {t, graph::apply(Operation::select, {condition, operands[0], tables[t].table->first()})});
  }
  return calls;
}

std::vector<Remarks> DataFiles::remarks() const {
  std::vector<Remarks> all = table_remarks;
  for (const Datum &datum : data)
    all.push_back(datum.remarks);
  return all;
}

} // namespace phasefield
