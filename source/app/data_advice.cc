#include <phasefield/app/data_advice.h>

#include <phasefield/base/parallel.h>
#include <phasefield/base/text.h>
#include <phasefield/data/table.h>
#include <phasefield/model/elasticity.h>

namespace phasefield {

DataAdvice::DataAdvice(Simulation &simulation, Log &log)
    : simulation(simulation), model(simulation.problem.model), log(log),
      has_warned(model.files->tables.size()) {
  for (const DataFiles::NamedTable &table : model.files->tables)
    reached.push_back(*table.constant_arguments);
  for (const auto &[table, arguments] : simulation.initial_report.table_arguments)
    reached[table] = reached[table].hull(arguments);

  std::vector<Expression> in_domain{model.energy};
  std::vector<const BoundaryData *> on_walls{&model.wall_energy};
  for (const Field &field : model.fields) {
    const std::vector<Expression> coefficients = field.coefficients();
    in_domain.insert(in_domain.end(), coefficients.begin(), coefficients.end());
    in_domain.insert(in_domain.end(), {field.source, field.exact_solution.value_or(0)});
    on_walls.insert(on_walls.end(), {&field.dirichlet, &field.reservoir, &field.flux});
  }
  if (const Elasticity *elasticity = model.elasticity.get()) {
    for (const Expression &formula : elasticity->formulas_in_domain())
      in_domain.push_back(formula);
    for (int c = 0; c < elasticity->n_components; ++c)
      on_walls.insert(on_walls.end(), {&elasticity->dirichlet[c], &elasticity->traction[c]});
  }
  for (const NamedFormulas *output :
       {&simulation.problem.output.integrals, &simulation.problem.output.derived})
    for (const auto &[name, formula] : *output)
      in_domain.push_back(formula);
  in_domain.push_back(simulation.problem.adaptivity.fine_region);
  in_domain.push_back(simulation.problem.nucleation.rate.value_or(0));
  for (const Expression &formula : simulation.problem.measuring.formulas())
    in_domain.push_back(formula);
  for (const Functional &functional : *model.functionals) {
    in_domain.push_back(functional.formula);
    in_domain.insert(in_domain.end(), functional.coordinates.begin(), functional.coordinates.end());
  }
  watch(in_domain, nullptr);
  watch_in_cells(in_domain);
  for (const BoundaryData *data : on_walls)
    for (const BoundaryData::Entry &entry : data->entries)
      watch({entry.formula}, &entry);
}

void DataAdvice::watch(const std::vector<Expression> &formulas, const BoundaryData::Entry *walls) {
  const std::set<std::string> known = model.state_variables();
  Calls group{walls, {}, {}};
  std::vector<Expression> arguments;
  for (const DataFiles::TableCall &call : model.files->table_calls(formulas))
    if (const std::set<std::string> used = call.argument.variables();
        std::includes(known.begin(), known.end(), used.begin(), used.end())) {
      group.calls.push_back(call);
      arguments.push_back(call.argument);
    }
  group.arguments = Formulas(arguments, model.field_names());
  if (!arguments.empty())
    watched.push_back(std::move(group));
}

void DataAdvice::watch_in_cells(const std::vector<Expression> &formulas) {
  const std::set<std::string> known = model.coefficient_variables();
  std::vector<Expression> arguments;
  for (const DataFiles::TableCall &call : model.files->table_calls(formulas))
    if (const std::set<std::string> used = call.argument.variables();
        holds_gradient(call.argument) &&
        std::includes(known.begin(), known.end(), used.begin(), used.end())) {
      in_cells.calls.push_back(call);
      arguments.push_back(call.argument);
    }
  in_cells.arguments = Formulas(arguments, variable_names(FieldLayout(model).block_names()));
}

void DataAdvice::observe_in_cells(double time, const Vector &state) {
  const CellQuadrature &quadrature = simulation.discretization().quadrature();
  StateOperands operands(simulation.discretization(), state, state);
  std::vector<Vector> arguments(in_cells.calls.size(), Vector(quadrature.size()));
  in_cells.arguments.evaluate(quadrature.coordinates(), time, operands.in_cells(in_cells.arguments),
                              pointers_to(arguments));
  note_arguments(in_cells, arguments);
}

void DataAdvice::note_arguments(const Calls &group, const std::vector<Vector> &arguments) {
  for (std::size_t c = 0; c < arguments.size(); ++c)
    for (const double argument : arguments[c])
      reached[group.calls[c].table] = reached[group.calls[c].table].hull({argument, argument});
}

void DataAdvice::before_run() {
  for (const std::vector<Remarks> &files : {model.files->remarks(), simulation.initial_report.files})
    for (const Remarks &remarks : files) {
      log.note(remarks.description);
      for (const std::string &warning : remarks.warnings)
        log.warn(warning);
    }
  after_step();
}

void DataAdvice::after_step() {
  if (std::find(has_warned.begin(), has_warned.end(), false) == has_warned.end())
    return;
  // The last step may pass the end of the run, where nothing is reported.
  const double time = std::min(simulation.integrator.time(), simulation.problem.scheme.time.end);
  const bool is_past_end = time < simulation.integrator.time();
  const Vector at_end = is_past_end ? simulation.solution_at(time) : Vector();
  const Discretization &discretization = simulation.discretization();
  const std::vector<const double *> fields =
      discretization.fields(is_past_end ? at_end : simulation.integrator.solution());
  for (const Calls &group : watched) {
    std::vector<Vector> arguments;
    if (group.walls != nullptr)
      arguments = group.arguments.evaluate_at(discretization.boundary(*group.walls).nodes,
                                              discretization.space, time, fields);
    else {
      std::vector<double *> results;
      results.reserve(group.calls.size());
      arguments.assign(group.calls.size(), Vector(discretization.n_nodes()));
      for (Vector &values : arguments)
        results.push_back(values.data());
      group.arguments.evaluate(discretization.space.coordinates(), time, fields, results);
    }
    note_arguments(group, arguments);
  }
  if (!in_cells.calls.empty())
    observe_in_cells(time, is_past_end ? at_end : simulation.integrator.solution());
  warn_past_ends(time);
}

void DataAdvice::warn_past_ends(double time) {
  std::vector<double> extremes;
  for (const Interval &arguments : reached)
    extremes.insert(extremes.end(), {-arguments.lowest, arguments.highest});
  parallel::max(extremes);
  for (std::size_t t = 0; t < reached.size(); ++t) {
    const DataFiles::NamedTable &named = model.files->tables[t];
    const Table &table = *named.table;
    const double argument = table.is_past_ends(-extremes[2 * t]) ? -extremes[2 * t] : extremes[2 * t + 1];
    if (has_warned[t] || !table.is_past_ends(argument))
      continue;
    has_warned[t] = true;
    bool is_energy = false;
    for (const DataFiles::TableCall &call : model.files->table_calls({model.energy}))
      for (const Field &field : model.fields)
        is_energy = is_energy || (call.table == t && !call.argument.derivative(field.name).is_zero());
    log.warn(text("by t = ", time, " the table `", named.name, "` gets the argument ", argument,
                  ", but its rows run from ", table.first(), " to ", table.last(),
                  "; past its ends it is constant",
                  is_energy ? ", and there this part of the free energy no longer drives the field back" : "",
                  "; add rows, or check the units"));
  }
}

} // namespace phasefield
