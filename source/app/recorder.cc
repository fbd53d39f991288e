#include <phasefield/app/recorder.h>

#include <phasefield/base/parallel.h>
#include <phasefield/base/text.h>
#include <phasefield/base/timer.h>

namespace phasefield {
namespace {

std::vector<std::string> line_columns(const Simulation &simulation) {
  std::vector<std::string> columns = simulation.problem.model.field_names();
  for (int d = simulation.domain().n_coordinates(); d-- > 0;)
    columns.emplace(columns.begin(), 1, "xyz"[d]);
  return columns;
}

std::optional<double> kept_until(const Recorder::Position &start) {
  return start.time < 0 ? std::nullopt : std::optional(start.time);
}

/// The components of the displacement and of the stress, in VTK's order.
std::vector<std::string> elastic_components(const Model &model) {
  if (!model.elasticity)
    return {};
  return {"displacement_x", "displacement_y", "displacement_z", "stress_xx", "stress_yy",
          "stress_zz",      "stress_xy",      "stress_yz",      "stress_xz"};
}

PointArray interleaved(const std::string &name, const CellValues *components, std::size_t n,
                       const CellPoints &points) {
  PointArray array{name, Vector(n * points.size()), n};
  for (std::size_t c = 0; c < n; ++c) {
    const Vector values = points.values(components[c]);
    for (std::size_t q = 0; q < values.size(); ++q)
      array.values[n * q + c] = values[q];
  }
  return array;
}

} // namespace

Recorder::Recorder(Simulation &simulation, const Position &start, Log &log)
    : simulation(simulation), parameters(simulation.problem.output), log(log), rows(simulation),
      profiles(simulation.problem.measuring.segments(), simulation.domain(),
               simulation.problem.finest_level(), simulation.problem.mesh.degree),
      derived(simulation.problem.model, parameters.derived),
      elastic(simulation.problem.model, elastic_components(simulation.problem.model)),
      statistics(parameters.directory / "statistics.csv", names_of(parameters.columns), kept_until(start)),
      lines(parameters.directory, simulation.problem.measuring.line_names(), line_columns(simulation),
            kept_until(start)),
      microstructure(simulation, kept_until(start)), snapshots(parameters.directory, start.snapshots),
      written_until(start.time) {
  follow_mesh();
  has_stopped = start.has_stopped && rows.still_stops(start.time);
}

void Recorder::follow_mesh() {
  if (std::exchange(followed_mesh, simulation.mesh.counts.remeshes) == simulation.mesh.counts.remeshes)
    return;
  rows.attach(simulation.discretization());
  snapshot_points.reset();
}

bool Recorder::record() {
  const Timed timed(Phase::output);
  follow_mesh();
  microstructure.add_nuclei();
  const Integrator<Vector> &integrator = simulation.integrator;
  const double now = integrator.time();
  const double slack = 1e-9 * integrator.progress.last_step_size + 1e-15 * now;
  const std::vector<double> &times = parameters.times;
  bool has_output = false;
  for (auto time = std::upper_bound(times.begin(), times.end(), written_until);
       time != times.end() && *time <= now + slack && !has_stopped; ++time) {
    const bool is_step = *time >= now - slack;
    const Vector interpolated = is_step ? Vector() : simulation.solution_at(*time);
    write(*time, is_step ? integrator.solution() : interpolated, is_step && written_until < now - slack,
          true);
    has_output = true;
  }
  if (written_until < now - slack && now < times.back() && !has_stopped)
    write(now, integrator.solution(), true, false);
  return has_output || has_stopped;
}

void Recorder::write(double time, const Vector &state, bool is_step, bool is_output_time) {
  Row row = rows.row_of(time, state, is_step);
  has_stopped = row.stops;
  if (has_stopped && written_until < 0)
    log.warn(text(simulation.problem.measuring.stop_key.location(),
                  ": holds at t = 0, so the run takes no step; add `and t > ...` if it should wait"));
  if (const double stop = has_stopped && written_until >= 0 ? rows.find_stop(written_until, time) : time;
      stop < time) {
    const Vector earlier = simulation.solution_at(stop);
    if (stop > written_until)
      write_row(stop, rows.row_of(stop, earlier, false));
    else if (std::binary_search(parameters.times.begin(), parameters.times.end(), stop))
      return;
    return write_outputs(stop, earlier);
  }
  write_row(time, std::move(row));
  if (is_output_time || has_stopped)
    write_outputs(time, state);
}

void Recorder::write_row(double time, Row row) {
  statistics.add_row(row.numbers);
  written_until = time;
  measurement = std::move(row.measurement);
  // A rate or a ratio may well have no value at the start.
  for (const std::size_t k : row.suspect_values)
    if (const std::string &name = simulation.problem.measuring.values[k].first;
        time > 0 && reported.insert(&name).second)
      log.note(text("Note: the value `", name, "` is not finite at t = ", time,
                    "; look for a point outside the domain, or guard its formula with if()."));
}

void Recorder::write_outputs(double time, const Vector &state) {
  const Discretization &discretization = simulation.discretization();
  lines.add(time, profiles.sample(discretization.space, discretization.fields(state)));
  microstructure.add_grains(time, state);
  if (parameters.writes_snapshots)
    write_snapshot(time, state);
}

void Recorder::note_undefined_values(double time, const std::vector<Vector> &derived_values) {
  for (std::size_t k = 0; k < derived_values.size(); ++k)
    if (const std::string &name = parameters.derived[k].first;
        reported.count(&name) == 0 &&
        parallel::any(!all_finite(derived_values[k].data(), derived_values[k].size()))) {
      reported.insert(&name);
      log.note(text("Note: the derived value `", name, "` is not finite everywhere at t = ", time,
                    "; guard its formula with if()."));
    }
}

void Recorder::write_snapshot(double time, const Vector &state) {
  const Discretization &discretization = simulation.discretization();
  const std::vector<Field> &fields = discretization.model.fields;
  if (!snapshot_points)
    snapshot_points.emplace(discretization.space, equispaced_points(discretization.space.reference().degree));
  const Vector potentials = simulation.system.potentials(time, state);
  std::vector<Vector> extra = derived.at_points(*snapshot_points, discretization, time, state, potentials);
  note_undefined_values(time, extra);

  std::vector<PointArray> arrays;
  for (std::size_t f = 0; f < fields.size(); ++f) {
    arrays.push_back({fields[f].name, snapshot_points->values(discretization.field(state, f))});
    if (discretization.layout.potential_of(f))
      arrays.push_back(
          {fields[f].potential_name(), snapshot_points->values(discretization.field(potentials, f))});
  }
  std::vector<const Vector *> grain_fields;
  for (const std::size_t f : discretization.model.grains.moved)
    grain_fields.push_back(&arrays[discretization.layout.block_of(f)].values);
  if (!grain_fields.empty())
    arrays.push_back({"grain", grain_numbers(simulation, state, grain_fields)});
  for (std::size_t k = 0; k < extra.size(); ++k)
    arrays.push_back({parameters.derived[k].first, std::move(extra[k])});
  if (const std::vector<CellValues> parts = elastic.evaluate(discretization, time, state); !parts.empty()) {
    arrays.push_back(interleaved("displacement", &parts[0], 3, *snapshot_points));
    arrays.push_back(interleaved("stress", &parts[3], 6, *snapshot_points));
  }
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
