#include <phasefield/app/checkpointing.h>

#include <phasefield/app/stored_microstructure.h>
#include <phasefield/base/errors.h>
#include <phasefield/base/text.h>
#include <phasefield/base/timer.h>
#include <phasefield/model/elasticity.h>

#include <zlib.h>

#include <iomanip>

namespace phasefield {
namespace {

using nlohmann::json;

/// Of the coarse cells' corners, and a point inside each curved one. They are rounded so that another
/// compiler gives the same.
std::uint64_t corner_checksum(const Domain &domain) {
  const auto rounded_coordinate = [&](const Point &point, int d) {
    return static_cast<std::int32_t>(
        std::floor(1e6 * (point[d] - domain.bounds.lower[d]) / domain.diameter() + 0.4142135));
  };
  std::vector<std::int32_t> rounded_corners(24 * domain.trees.size());
  for (std::uint32_t tree = 0; tree < domain.trees.size(); ++tree)
    for (unsigned v = 0; v < 1U << domain.dimension; ++v) {
      const Point corner =
          domain.position({tree, 0, {}}, {v & 1 ? 1. : 0., v & 2 ? 1. : 0., v & 4 ? 1. : 0.});
      for (int d = 0; d < 3; ++d)
        rounded_corners[24 * domain.trees[tree].coarse_cell + 3 * v + d] = rounded_coordinate(corner, d);
    }
  for (std::uint32_t tree = 0; tree < domain.trees.size(); ++tree)
    for (int d = 0; d < 3 && domain.trees[tree].is_curved(); ++d)
      rounded_corners[24 * domain.trees[tree].coarse_cell + d] +=
          rounded_coordinate(domain.position({tree, 0, {}}, {0.3, 0.4, 0.45}), d);
  return crc32_z(0, reinterpret_cast<const Bytef *>(rounded_corners.data()),
                 rounded_corners.size() * sizeof(std::int32_t));
}

/// What must not change, by the names that a refusal gives.
json identity(const Problem &problem, const Domain &domain) {
  std::vector<std::string> equations;
  for (const Field &field : problem.model.fields)
    equations.emplace_back(equation_names[static_cast<std::size_t>(field.equation)]);
  std::vector<std::string> periodic;
  for (int d = 0; d < 3; ++d)
    if (domain.periodic[d])
      periodic.emplace_back(1, "xyz"[d]);
  return {{"Model/Fields", joined(problem.model.field_names())},
          {"Field/Equation", joined(equations)},
          {"the use of Elasticity", problem.model.elasticity != nullptr},
          {"Mesh/Degree", problem.mesh.degree},
          {"Mesh/Refinements", problem.mesh.refinements},
          {"Mesh/Periodic", joined(periodic)},
          {"Mesh/Symmetry", symmetry_names.at(domain.radial_power())},
          {"the mesh's curvature (see Mesh/Curved)",
           std::any_of(domain.trees.begin(), domain.trees.end(), std::mem_fn(&Tree::is_curved))},
          {"the mesh's dimension", domain.dimension},
          {"the mesh's number of coarse cells", domain.trees.size()},
          {"the mesh's shape, by its checksum", corner_checksum(domain)}};
}

void check_identity(const json &stored, const Problem &problem, const Domain &domain) {
  std::vector<std::string> differences;
  const json now = identity(problem, domain);
  // Release 1.0.0 had none of these.
  json earlier{{"Mesh/Symmetry", "none"},
               {"the mesh's curvature (see Mesh/Curved)", false},
               {"the use of Elasticity", false}};
  earlier.update(stored.at("identity"));
  for (const auto &[name, value] : now.items())
    if (const json &was = earlier.at(name); was != value)
      differences.push_back(text(name, " was ", was, " and is now ", value));
  const Box bounds{stored.at("bounds").at(0), stored.at("bounds").at(1)};
  if (length(difference(bounds.lower, domain.bounds.lower)) +
          length(difference(bounds.upper, domain.bounds.upper)) >
      1e-10 * domain.diameter())
    differences.push_back(
        text("the mesh's corners were ", point_text(bounds.lower), " and ", point_text(bounds.upper)));
  if (const unsigned extra = stored.at("extra_refinements"); extra > problem.adaptivity.extra_refinements)
    differences.push_back(text("Adaptivity/Extra refinements was ", extra, " and may only be raised"));
  if (!differences.empty())
    throw InputError("cannot resume: " + joined(differences, "; ") +
                     ". Restore the input, or start a new run from a snapshot with Initial data");
  if (const double time = stored.at("written_until"); time > problem.scheme.time.end)
    throw InputError(text("cannot resume: the run has reached t = ", time, ", past Time/End; raise it"));
}

/// The texts by which format 1 tells a change of the equations, where the fingerprint cannot.
json equations(const Problem &problem) {
  const Model &model = problem.model;
  json texts{model.definitions_key.text(), model.energy_key.text(), model.wall_energy.key.text()};
  for (const Field &field : model.fields) {
    const std::optional<double> kappa = field.gradient_coefficient.constant_value();
    texts.push_back({field.mobility_key.text(), kappa ? json(*kappa) : json(field.gradient_key.text()),
                     field.source_key.text(), field.exact_key.text(), field.dirichlet.key.text(),
                     field.flux.key.text()});
    if (field.reservoir.key.given())
      texts.back().push_back(field.reservoir.key.text());
    if (!field.follows_energy() || !field.current.empty() || field.cross_mobility_key.given() ||
        field.has_fixed_integral)
      texts.back().push_back({field.capacity_key.text(), field.diffusivity_key.text(),
                              field.current_key.text(), field.cross_mobility_key.text(),
                              field.has_fixed_integral});
  }
  if (const Elasticity *elastic = model.elasticity.get())
    texts.push_back({elastic->stiffness_key.text(), elastic->eigenstrain_key.text(), elastic->is_plane_stress,
                     elastic->displacement_key.text(), elastic->traction_key.text(),
                     elastic->mean_strain_key.text(), elastic->body_force_key.text(),
                     elastic->exact_key.text()});
  return json::parse(texts.dump(-1, ' ', false, json::error_handler_t::replace));
}

/// Calls `visit(name, member)` for each number of the simulation that a checkpoint keeps.
template <typename Visit>
void for_each_number(Simulation &simulation, const Visit &visit) {
  auto &progress = simulation.integrator.progress;
  StepControl::State &control = simulation.integrator.control.state;
  visit("times", simulation.integrator.history.times);
  visit("grid_times", simulation.integrator.grid.times);
  visit("steps", progress.steps);
  visit("startup_steps", progress.startup_steps);
  visit("rejected_steps", progress.rejected_steps);
  visit("last_step_size", progress.last_step_size);
  visit("last_order", progress.last_order);
  visit("must_restart", progress.must_restart);
  visit("grid_steps", progress.n_grid_steps);
  visit("grid_difference", progress.grid_difference);
  visit("may_hand_over", progress.may_hand_over);
  visit("next_step_size", control.next_size);
  visit("is_ramping", control.is_ramping);
  visit("is_starting_up", control.is_starting_up);
  visit("recent_failures", control.recent_failures);
  visit("linear_iterations", simulation.system.solver.n_iterations);
  visit("remeshes", simulation.mesh.counts.remeshes);
  visit("max_unknowns", simulation.mesh.counts.max_unknowns);
  visit("last_step_iterations", simulation.last_step_iterations);
  visit("held_cells", simulation.mesh.counts.held_cells);
}

/// The same for those that release 1.0.0 did not keep.
template <typename Visit>
void for_each_optional_number(Simulation &simulation, const Visit &visit) {
  GrowthControl::State &growth = simulation.system.growth.state;
  visit("solves", simulation.system.solver.n_solves);
  visit("growth_rate", growth.rate);
  visit("true_growth_rate", growth.true_rate);
  visit("local_growth_rate", growth.local_rate);
  visit("growth_rate_age", growth.age);
  visit("grown_errors", growth.grown_errors);
  visit("growth_gain", growth.gain);
  if (std::optional<Equilibrium> &equilibrium = simulation.system.equilibrium) {
    visit("static_solves", equilibrium->solver.n_solves);
    visit("static_iterations", equilibrium->solver.n_iterations);
  }
}

/// The weak form's fingerprint sees every change of the equations, and no other. It depends on how a release
/// builds its formulas, and release 1.0.0 stored none.
bool has_other_equations(const json &stored, const Simulation &simulation) {
  if (stored.contains("fingerprint") && stored.at("version") == PHASEFIELD_VERSION)
    return stored.at("fingerprint") != simulation.system.fingerprint();
  return stored.at("equations") != equations(simulation.problem);
}

bool needs_restart(const json &stored, const Simulation &simulation, double written_until) {
  const auto &integrator = simulation.integrator;
  const TimeSettings &time = integrator.control.settings();
  const bool holds_breakpoint = std::any_of(time.breakpoints.begin(), time.breakpoints.end(), [&](double at) {
    return at > integrator.history.times.front() &&
           (at < integrator.time() || (at == integrator.time() && !integrator.progress.must_restart));
  });
  return written_until > 0 && (has_other_equations(stored, simulation) || stored.at("step") != time.step ||
                               (stored.at("order") != time.order && !time.is_adaptive()) || holds_breakpoint);
}

Checkpoint checkpoint_of(Simulation &simulation, const Recorder::Position &position) {
  const Problem &problem = simulation.problem;
  const Domain &domain = simulation.domain();
  json description{{"version", PHASEFIELD_VERSION},
                   {"identity", identity(problem, domain)},
                   {"bounds", {domain.bounds.lower, domain.bounds.upper}},
                   {"inherits_straight_edges", problem.mesh.inherits_straight_edges},
                   {"extra_refinements", problem.adaptivity.extra_refinements},
                   {"equations", equations(problem)},
                   {"fingerprint", simulation.system.fingerprint()},
                   {"step", problem.scheme.time.step},
                   {"order", problem.scheme.time.order},
                   {"written_until", position.time},
                   {"has_stopped", position.has_stopped},
                   {"snapshots", position.snapshots}};
  const auto store_number = [&](const char *name, const auto &member) { description[name] = member; };
  for_each_number(simulation, store_number);
  for_each_optional_number(simulation, store_number);
  for (const Range &range : simulation.system.scales.so_far)
    description["ranges"].push_back({range.lowest, range.highest});
  for (const WellPosedness::Stiffness &stiffness : simulation.well_posedness.stiffnesses)
    description["stiffness_ranges"].push_back({stiffness.range.lowest, stiffness.range.highest});
  store_microstructure(simulation, description);
  return {description, simulation.stored_values()};
}

} // namespace

void save_checkpoint(CheckpointStore &store, Simulation &simulation, Recorder &recorder) {
  const Timed timed(Phase::checkpoints);
  recorder.sync();
  store.write(checkpoint_of(simulation, recorder.position()), simulation.domain());
}

void save_checkpoint_after_failure(CheckpointStore &store, Simulation &simulation, Recorder &recorder) {
  const Timed timed(Phase::checkpoints);
  // The step size may have collapsed, and the history may be of steps so short that it holds only rounding.
  Integrator<Vector> &integrator = simulation.integrator;
  integrator.control.state = {};
  integrator.progress.must_restart = true;
  // The hand-over from the start-up moves the solution back, to before the last rows.
  Recorder::Position position = recorder.position();
  position.time = std::min(position.time, integrator.time());
  while (!position.snapshots.empty() && position.snapshots.back().first > position.time)
    position.snapshots.pop_back();
  recorder.sync();
  store.write(checkpoint_of(simulation, position), simulation.domain(), true);
}

bool checkpoint_has_straight_edges(const Problem &problem) {
  const json stored = CheckpointStore(problem.output.directory).newest_description();
  return stored.is_object() && stored.value("inherits_straight_edges", true);
}

std::optional<Recorder::Position> load_checkpoint(CheckpointStore &store, Simulation &simulation, Log &log) {
  const std::optional<Checkpoint> checkpoint = store.read(
      simulation.domain(),
      [&](const json &stored) { check_identity(stored, simulation.problem, simulation.domain()); },
      [&](const std::string &damage) { log.warn(damage + "; resuming from the checkpoint before it"); });
  if (!checkpoint)
    return {};
  const json &stored = checkpoint->description;
  Integrator<Vector> &integrator = simulation.integrator;
  for_each_number(simulation, [&](const char *name, auto &member) { stored.at(name).get_to(member); });
  for_each_optional_number(simulation, [&](const char *name, auto &member) {
    if (stored.contains(name))
      stored.at(name).get_to(member);
  });
  for (const json &range : stored.at("ranges"))
    simulation.system.scales.so_far.push_back({range.at(0), range.at(1)});
  for (History<Vector> *history : {&integrator.history, &integrator.grid})
    history->levels.resize(history->size());
  std::vector<WellPosedness::Stiffness> &stiffnesses = simulation.well_posedness.stiffnesses;
  const bool knows_stiffness =
      stored.contains("stiffness_ranges") && !has_other_equations(stored, simulation);
  for (std::size_t k = 0; knows_stiffness && k < stiffnesses.size(); ++k)
    stiffnesses[k].range = {stored.at("stiffness_ranges").at(k).at(0),
                            stored.at("stiffness_ranges").at(k).at(1)};
  const bool has_other_nuclei = restore_microstructure(stored, simulation);
  simulation.restore(checkpoint->values, knows_stiffness);

  const Recorder::Position position{stored.at("written_until"), stored.at("snapshots"),
                                    stored.value("has_stopped", false)};
  log.note(text("Resuming at t = ", position.time, ", after step ", integrator.progress.steps, "."));
  if (needs_restart(stored, simulation, position.time) || (has_other_nuclei && position.time > 0)) {
    log.note("The equations or the time steps have changed, so the scheme restarts here.");
    Vector state;
    integrator.history.interpolate(position.time, integrator.progress.last_order + 1, state);
    if (const std::string error = simulation.system.examine(position.time, state); !error.empty())
      throw InputError("cannot resume: " + error);
    simulation.restart_from(position.time, std::move(state));
  }
  return position;
}

} // namespace phasefield
