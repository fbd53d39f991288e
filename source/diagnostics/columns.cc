#include <phasefield/diagnostics/columns.h>

#include <phasefield/model/elasticity.h>

namespace phasefield {

std::vector<Column> statistics_columns(const Model &model, const NamedFormulas &integrals) {
  std::vector<Column> columns{
      {"step", [](const RowData &row) { return row.step; }},
      {"time", [](const RowData &row) { return row.time; }},
      {"step_size", [](const RowData &row) { return row.step_size; }},
      {"order", [](const RowData &row) { return row.order; }},
      {"cells", [](const RowData &row) { return row.discretization.space.n_global_cells(); }},
      {"unknowns", [](const RowData &row) { return row.discretization.n_unknowns(); }},
      {"iterations", [](const RowData &row) { return row.iterations; }},
      {"free_energy", [](const RowData &row) { return row.measurement.free_energy; }, Column::energy}};
  for (std::size_t f = 0; f < model.fields.size(); ++f) {
    const std::string &name = model.fields[f].name;
    columns.push_back(
        {"mass_" + name, [f](const RowData &row) { return row.measurement.masses[f]; }, Column::mass, name});
    columns.push_back({"min_" + name, [f](const RowData &row) { return row.measurement.ranges[f].lowest; },
                       Column::extreme, name});
    columns.push_back({"max_" + name, [f](const RowData &row) { return row.measurement.ranges[f].highest; },
                       Column::extreme, name});
    if (model.fields[f].exact_solution)
      columns.push_back({"error_" + name, [f](const RowData &row) { return row.measurement.errors[f]; },
                         Column::error_norm, name});
  }
  for (std::size_t k = 0; k < integrals.size(); ++k)
    columns.push_back({integrals[k].first, [k](const RowData &row) { return row.measurement.integrals[k]; },
                       Column::integral});
  // It is all error, and no other column gives it a scale, so `--verify` leaves it alone.
  if (model.elasticity && !model.elasticity->exact_displacement.empty())
    columns.push_back(
        {"error_displacement", [](const RowData &row) { return row.measurement.displacement_error; }});
  if (!model.grains.moved.empty())
    columns.push_back({"grains", [](const RowData &row) { return row.n_grains; }});
  return columns;
}

std::vector<std::string> names_of(const std::vector<Column> &columns) {
  std::vector<std::string> names;
  names.reserve(columns.size());
  for (const Column &column : columns)
    names.push_back(column.name);
  return names;
}

} // namespace phasefield
