#include <phasefield/app/simulation.h>

#include <phasefield/base/errors.h>
#include <phasefield/base/text.h>
#include <phasefield/base/timer.h>
#include <phasefield/formula/switches.h>

namespace phasefield {
namespace {

constexpr int steps_between_coarsenings = 10;
/// Far beyond any field in any units, and far enough from overflow that the last state can be written.
constexpr double max_magnitude = 1e60;

} // namespace

Simulation::Simulation(const Problem &problem, std::unique_ptr<Forest> coarse)
    : problem(problem), mesh(problem.model, std::move(coarse), problem.mesh.degree, problem.mesh.refinements,
                             problem.adaptivity, [this](double n_cells) { check_size(n_cells); }),
      system(problem.model, problem.scheme.system), integrator(system, problem.scheme.time) {
  if (problem.scheme.has_exact_start)
    integrator.exact_start_values = [this](double time, Vector &state) {
      set_exact_solution(discretization(), time, state);
      system.make_consistent(time, state);
    };
}

void Simulation::check_size(double n_cells) const {
  const std::string refusal = problem.size_refusal(domain(), n_cells);
  if (refusal.empty())
    return;
  const std::string message =
      text(problem.adaptivity.extra_key.location(), ": the adapted mesh's ", refusal, "; lower it");
  if (integrator.history.size() == 0)
    throw InputError(message);
  throw RunError(message);
}

void Simulation::start() {
  const InitialState initial(problem.model, domain());
  start_from(mesh.start(initial));
  initial_report = initial.report(discretization());
}

void Simulation::start_from(Vector state) {
  system.attach(discretization());
  if (problem.scheme.has_exact_start)
    set_exact_solution(discretization(), 0, state);
  if (const std::string error = system.examine(0, state); !error.empty())
    throw InputError(
        text("at t = 0, ", error, "; mend that formula, or keep the initial condition inside its domain"));
  if (const std::string error = system.energy_domain.survey(discretization(), state); !error.empty())
    throw InputError(
        text("at t = 0, ", error,
             ", and there the slope of the free energy is infinite; change the Initial condition so "
             "that it is positive everywhere, as by 1e-6 in place of 0"));
  find_switches_past(0);
  integrator.start(std::move(state));
  if (const std::string error = system.examine(0, integrator.solution()); !error.empty())
    throw InputError(
        text("at t = 0, once the walls' values are set, ", error,
             "; keep the Dirichlet and Reservoir values inside that formula's domain, and let the "
             "Initial condition meet them"));
  system.begin(integrator.solution());
  system.growth.limit_first_step(discretization(), integrator.solution());
}

void Simulation::restart_from(double time, Vector state) {
  integrator.history.push(time, state, 1);
  integrator.progress.must_restart = true;
  refine_for_jumps();
  integrator.restart_from(time, integrator.solution());
}

void Simulation::refine_for_jumps() {
  const double time = integrator.control.after_jump(integrator.time());
  while (const auto levels = mesh.levels_for_jumps(system.scales, time, integrator.solution()))
    remesh(*levels);
}

void Simulation::find_switches_past(double time) {
  const TimeSettings &given = problem.scheme.time;
  // The last step may pass the end, and t* lies further still.
  const double horizon = 2 * given.end + given.beta * given.step;
  while (switches_known_until < horizon && (last_switch <= time || is_same_time(last_switch, time))) {
    // A kink is not worth a constant step's start-up.
    const Switches found =
        next_switches(problem.model.formulas(), switches_known_until, horizon, given.is_adaptive());
    switches_known_until = found.searched_until;
    for (const double at : found.times)
      if (!is_same_time(at, std::exchange(last_switch, at)) &&
          std::none_of(given.breakpoints.begin(), given.breakpoints.end(),
                       [&](double typed) { return is_same_time(typed, at); }))
        integrator.control.add_breakpoint(at);
  }
}

void Simulation::step() {
  const Timed timed(Phase::stepping);
  const long long iterations_before = system.solver.n_iterations;
  if (integrator.progress.steps % steps_between_coarsenings == steps_between_coarsenings - 1) {
    const Timed remeshing(Phase::remeshing);
    if (const auto levels = mesh.coarser_levels(system.scales, integrator.time(), integrator.solution()))
      remesh(*levels);
  }
  find_switches_past(integrator.time());
  if (integrator.progress.must_restart)
    refine_for_jumps();
  // A step that its mesh does not resolve is taken again, so an interface cannot outrun the fine cells.
  for (bool may_coarsen = true;; may_coarsen = false) {
    const Vector &candidate = integrator.propose();
    const Timed remeshing(Phase::remeshing);
    const auto levels = mesh.levels_for_step(system.scales, integrator.proposed_time(), integrator.solution(),
                                             candidate, may_coarsen);
    if (!levels)
      break;
    remesh(*levels);
  }
  integrator.accept();
  last_step_iterations = system.solver.n_iterations - iterations_before;
  system.accept(integrator.solution());
  for (std::size_t f = 0; f < problem.model.fields.size(); ++f)
    if (!(system.scales.latest[f].magnitude() < max_magnitude))
      throw StepFailure(text("the field ", problem.model.fields[f].name, " grows without bound"));
}

void Simulation::remesh(const std::vector<unsigned> &levels) {
  system.detach();
  mesh.remesh(levels, integrator.stored_vectors(), system.conservation_laws());
  system.attach(discretization());
  // No shorter step would lessen a jump back to a held value. A restart sets those values by itself.
  for (History<Vector> *history : {&integrator.history, &integrator.grid})
    for (std::size_t k = 0; k < history->size() && !integrator.progress.must_restart; ++k)
      system.restore_held_values(integrator.control.after_jump(history->times[k]), history->levels[k]);
}

void Simulation::restore(const CellData &values) {
  mesh.restore(values, integrator.stored_vectors());
  find_switches_past(integrator.time());
  system.attach(discretization());
  system.begin(integrator.solution());
}

Vector Simulation::solution_at(double time) {
  Vector state;
  integrator.interpolate(time, state);
  system.confine(state);
  // The polynomial may overshoot other edges of the energy's domain, which a straight line cannot.
  if (problem.model.has_bounded_domain() && !system.examine(time, state).empty())
    integrator.history.interpolate(time, 2, state);
  return state;
}

} // namespace phasefield
