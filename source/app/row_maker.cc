#include <phasefield/app/row_maker.h>

namespace phasefield {
namespace {

/// Of the last step: how closely the time of a stop is found.
constexpr double stop_precision = 1e-9;

std::vector<Expression> measured_formulas(const Problem &problem) {
  std::vector<Expression> formulas;
  for (const std::size_t k : functionals_in(problem.measuring.formulas(), *problem.model.functionals))
    formulas.push_back((*problem.model.functionals)[k].formula);
  return formulas;
}

std::vector<std::string> array_names(const Model &model, const std::vector<std::string> &elastic_names) {
  std::vector<std::string> names = model.unknown_names();
  names.insert(names.end(), elastic_names.begin(), elastic_names.end());
  return names;
}

std::size_t count_grains(Simulation &simulation, const Vector &state) {
  if (simulation.problem.model.grains.moved.empty())
    return 0;
  const Discretization &discretization = simulation.discretization();
  return &state == &simulation.integrator.solution()
             ? simulation.grains->state.count
             : simulation.grains->survey(discretization.space, discretization.fields(state)).count();
}

} // namespace

RowMaker::RowMaker(Simulation &simulation)
    : simulation(simulation), parameters(simulation.problem.output),
      postprocessor(simulation.problem.model, parameters.integrals),
      elastic_names(elastic_names_in(measured_formulas(simulation.problem), simulation.problem.model)),
      elastic(simulation.problem.model, elastic_names),
      measurer(simulation.problem.measuring.formulas(), *simulation.problem.model.functionals,
               array_names(simulation.problem.model, elastic_names), simulation.domain()) {}

void RowMaker::attach(const Discretization &discretization) {
  postprocessor.attach(discretization);
  measurer.attach(discretization.space);
}

Row RowMaker::row_of(double time, const Vector &state, bool is_step) {
  const Discretization &discretization = simulation.discretization();
  const MeasuringParameters &measuring = simulation.problem.measuring;
  const auto &progress = simulation.integrator.progress;
  Row row;
  const bool has_ranges = &state == &simulation.integrator.solution() && !simulation.step_ranges.empty();
  row.measurement =
      postprocessor.measure(simulation.system, time, state,
                            has_ranges ? simulation.step_ranges : field_ranges(discretization, state));
  const RowData data{time,
                     progress.steps,
                     progress.last_step_size,
                     progress.last_order,
                     is_step ? simulation.last_step_iterations : 0,
                     discretization,
                     row.measurement,
                     count_grains(simulation, state)};
  for (const Column &column : parameters.columns)
    if (column.value)
      row.numbers.push_back(column.value(data));
  if (measuring.values.empty() && !measuring.stop_condition)
    return row;

  std::vector<const double *> arrays = discretization.fields(state);
  const std::size_t n_fields = arrays.size();
  std::optional<Vector> potentials;
  for (std::size_t f = 0; f < n_fields; ++f) {
    if (measurer.uses(n_fields + f) && !potentials)
      potentials = simulation.system.potentials(time, state);
    arrays.push_back(potentials ? discretization.field(*potentials, f) : nullptr);
  }
  measurer.set_state(arrays, elastic.evaluate(discretization, time, state));
  scalars["t"] = time;
  for (std::size_t k = 0; k < row.numbers.size(); ++k)
    scalars[column_variable(parameters.columns[k].name)] = row.numbers[k];
  for (std::size_t k = 0; k < measuring.values.size(); ++k) {
    const double value = row.numbers.emplace_back(measurer.evaluate(k, scalars));
    scalars[column_variable(measuring.values[k].first)] = value;
    if (!std::isfinite(value) && !measurer.has_undefined_input(k, scalars))
      row.suspect_values.push_back(k);
  }
  row.stops = measuring.stop_condition && measurer.evaluate(measuring.values.size(), scalars) != 0;
  return row;
}

double RowMaker::find_stop(double before, double after) {
  const double precision = stop_precision * simulation.integrator.progress.last_step_size + 1e-15 * after;
  // What already holds where the step began, as a count of steps does, belongs to the whole step.
  if (stops_at(before))
    return after;
  const double start = before;
  while (after - before > precision) {
    const double middle = (before + after) / 2;
    (stops_at(middle) ? after : before) = middle;
  }
  return before == start ? start : after;
}

bool RowMaker::still_stops(double time) {
  // On other ranks, rounding may put the very time of the stop on the other side.
  const Integrator<Vector> &integrator = simulation.integrator;
  return stops_at(time) || stops_at(std::min(time + 1e3 * stop_precision * integrator.progress.last_step_size,
                                             integrator.time()));
}

} // namespace phasefield
