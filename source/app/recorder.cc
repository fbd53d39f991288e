#include <phasefield/app/recorder.h>

#include <phasefield/base/timer.h>

namespace phasefield {

Recorder::Recorder(Simulation &simulation, const Position &start)
    : simulation(simulation), parameters(simulation.problem.output),
      postprocessor(simulation.problem.model, parameters.integrals),
      derived(simulation.problem.model, parameters.derived),
      statistics(parameters.directory / "statistics.csv", names_of(parameters.columns),
                 start.time < 0 ? std::nullopt : std::optional(start.time)),
      snapshots(parameters.directory, start.snapshots), written_until(start.time) {}

void Recorder::follow_mesh() {
  if (std::exchange(followed_mesh, simulation.mesh.counts.remeshes) == simulation.mesh.counts.remeshes)
    return;
  postprocessor.attach(simulation.discretization());
  snapshot_points.reset();
}

bool Recorder::record() {
  const Timed timed(Phase::output);
  follow_mesh();
  const Integrator<Vector> &integrator = simulation.integrator;
  const double now = integrator.time();
  const double slack = 1e-9 * integrator.progress.last_step_size + 1e-15 * now;
  const std::vector<double> &times = parameters.times;
  bool has_output = false;
  for (auto time = std::upper_bound(times.begin(), times.end(), written_until);
       time != times.end() && *time <= now + slack; ++time) {
    const bool is_step = *time >= now - slack;
    const Vector interpolated = is_step ? Vector() : simulation.solution_at(*time);
    const Vector &state = is_step ? integrator.solution() : interpolated;
    write_row(*time, state, is_step && written_until < now - slack);
    if (parameters.writes_snapshots)
      write_snapshot(*time, state);
    has_output = true;
  }
  if (written_until < now - slack && now < times.back())
    write_row(now, integrator.solution(), true);
  return has_output;
}

void Recorder::write_row(double time, const Vector &state, bool is_step) {
  measurement = postprocessor.measure(simulation.system, time, state);
  const auto &progress = simulation.integrator.progress;
  const RowData data{time,
                     progress.steps,
                     progress.last_step_size,
                     progress.last_order,
                     is_step ? simulation.last_step_iterations : 0,
                     simulation.discretization(),
                     measurement};
  Vector row;
  for (const Column &column : parameters.columns)
    row.push_back(column.value(data));
  statistics.add_row(row);
  written_until = time;
}

void Recorder::write_snapshot(double time, const Vector &state) {
  const Discretization &discretization = simulation.discretization();
  const std::vector<Field> &fields = discretization.model.fields;
  if (!snapshot_points)
    snapshot_points.emplace(discretization.space, equispaced_points(discretization.space.reference().degree));
  const Vector potentials = simulation.system.potentials(time, state);
  std::vector<Vector> sampled;
  for (const double *field : discretization.fields(state))
    sampled.push_back(snapshot_points->values(field));
  for (std::size_t f = 0; f < fields.size(); ++f)
    sampled.push_back(discretization.layout.potential_of(f) || derived.uses_potentials()
                          ? snapshot_points->values(discretization.field(potentials, f))
                          : Vector());
  std::vector<const double *> inputs(sampled.size());
  std::transform(sampled.begin(), sampled.end(), inputs.begin(),
                 [](const Vector &values) { return values.data(); });
  const std::vector<Vector> &extra = derived.evaluate(snapshot_points->coordinates(), time, inputs);

  std::vector<std::pair<std::string, Vector>> arrays;
  for (std::size_t f = 0; f < fields.size(); ++f) {
    arrays.emplace_back(fields[f].name, std::move(sampled[f]));
    if (discretization.layout.potential_of(f))
      arrays.emplace_back(fields[f].potential_name(), std::move(sampled[fields.size() + f]));
  }
  for (std::size_t k = 0; k < extra.size(); ++k)
    arrays.emplace_back(parameters.derived[k].first, extra[k]);
  snapshots.write(time, discretization.space, snapshot_points->coordinates(), std::move(arrays));
}

void Recorder::write_snapshot_at(double time) {
  follow_mesh();
  write_snapshot(time, simulation.solution_at(time));
}

void Recorder::write_last_state() {
  follow_mesh();
  const double time = simulation.integrator.time();
  if (snapshots.entries().empty() || snapshots.entries().back().first < time)
    write_snapshot(time, simulation.integrator.solution());
}

} // namespace phasefield
