#include <phasefield/app/simulation.h>

#include <phasefield/base/errors.h>
#include <phasefield/base/text.h>
#include <phasefield/base/timer.h>
#include <phasefield/formula/switches.h>
#include <phasefield/model/elasticity.h>

namespace phasefield {
namespace {

constexpr int steps_between_coarsenings = 10;
constexpr int steps_between_surveys = 20;
/// Far beyond any field in any units, and far enough from overflow that the last state can be written.
constexpr double max_magnitude = 1e60;

} // namespace

Simulation::Simulation(const Problem &problem, std::unique_ptr<Forest> coarse)
    : problem(problem), mesh(problem.model, std::move(coarse), problem.mesh.degree, problem.mesh.refinements,
                             problem.adaptivity, [this](double n_cells) { check_size(n_cells); }),
      system(problem.model, problem.scheme.system), integrator(system, problem.scheme.time),
      well_posedness(problem.model), nucleus(problem.nucleation, problem.model) {
  if (!problem.model.grains.tracked().empty())
    grains.emplace(problem.model.grains);
  if (problem.nucleation.is_active())
    schedule.emplace(problem.nucleation, problem.model, domain(), problem.scheme.time.end);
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
  start_from(mesh.start(initial,
                        [this](Vector &state) {
                          // If this fails, `start_from` says why.
                          system.attach(discretization());
                          system.solve_steady(0, {}, state);
                          system.solve_displacement(0, state);
                          system.detach();
                        }),
             initial);
  initial_report = initial.report(discretization());
}

void Simulation::start_from(Vector state, const InitialState &initial) {
  system.attach(discretization());
  if (problem.scheme.has_exact_start)
    set_exact_solution(discretization(), 0, state);
  if (grains)
    grains->start(discretization().space, fields_of(state), initial.grains.get());
  // A formula may need the steady fields to be finite. If they cannot be found, a later message says why.
  const bool has_steady_fields = system.solve_steady(0, {}, state).empty();
  if (const std::string error = has_steady_fields ? system.solve_displacement(0, state) : ""; !error.empty())
    throw InputError("at t = 0, " + error);
  if (const std::string error = system.examine(0, state); !error.empty())
    throw InputError(
        text("at t = 0, ", error, "; mend that formula, or keep the initial condition inside its domain"));
  if (const std::string error = examine_stiffness(0, state, true); !error.empty())
    throw InputError(error);
  if (const std::string error = system.energy_domain.survey(discretization(), state); !error.empty())
    throw InputError(
        text("at t = 0, ", error,
             ", and there the slope of the free energy is infinite; change the Initial condition so "
             "that it is positive everywhere, as by 1e-6 in place of 0"));
  find_switches_past(0);
  if (schedule)
    nucleus.check_reach(discretization(), state);
  schedule_nuclei();
  try {
    integrator.start(std::move(state));
    if (place_nuclei())
      integrator.restart_from(0, integrator.solution());
  } catch (const RunError &error) {
    throw InputError(error.what());
  } catch (const StepFailure &failure) {
    throw InputError(text("at t = 0, ", failure.what(),
                          "; check their formulas, or give them an Initial condition near the solution"));
  }
  if (const std::string error = system.examine_steady(0, integrator.solution()); !error.empty())
    throw InputError("at t = 0, " + error);
  if (const std::string error = system.examine(0, integrator.solution()); !error.empty())
    throw InputError(
        text("at t = 0, once the walls' values are set, ", error,
             "; keep the Dirichlet and Reservoir values inside that formula's domain, and let the "
             "Initial condition meet them"));
  system.begin(integrator.time(), integrator.solution());
  system.growth.limit_first_step(discretization(), integrator.solution());
  if (problem.model.is_static())
    integrator.control.state.next_size = problem.scheme.time.end;
}

std::string Simulation::examine_stiffness(double time, const Vector &state, bool is_first) {
  const int n_widenings = well_posedness.n_widenings;
  std::string error = well_posedness.examine(discretization(), time, state, is_first);
  if (error.empty() && well_posedness.n_widenings > n_widenings)
    renew_splitting();
  return error;
}

void Simulation::renew_splitting() {
  if (!problem.scheme.system.is_explicit || well_posedness.stiffnesses.empty())
    return;
  const ExplicitSplitting renewed(problem.scheme, problem.model, well_posedness.stiffnesses);
  system.set_implicit_stiffness(renewed.implicit_stiffness);
  splitting = renewed;
  if (TimeSettings settings = integrator.settings();
      std::exchange(settings.beta, renewed.beta) != renewed.beta) {
    const StepControl::State kept = integrator.control.state;
    integrator.control = StepControl(settings);
    integrator.control.state = kept;
  }
}

void Simulation::restart_from(double time, Vector state) {
  step_ranges.clear();
  integrator.history.push(time, state, 1);
  integrator.progress.must_restart = true;
  refine_for_jumps();
  integrator.restart_from(time, integrator.solution());
  if (schedule)
    schedule->go_back_to(time);
  // The marks are of a later state.
  if (grains)
    grains->go_back(discretization().space, discretization().fields(integrator.solution()));
}

void Simulation::refine_for_jumps() {
  const double time = integrator.control.after_jump(integrator.time());
  while (const auto levels = mesh.levels_for_jumps(system.scales, time, integrator.solution()))
    remesh(*levels);
}

void Simulation::find_switches_past(double time) {
  const TimeSettings &given = problem.scheme.time;
  // The last step may pass the end, and t* lies further still.
  const double horizon = 2 * given.end + std::max(given.beta, integrator.settings().beta) * given.step;
  while (switches_known_until < horizon && (last_switch <= time || is_same_time(last_switch, time))) {
    std::vector<Expression> formulas = problem.model.formulas();
    formulas.push_back(problem.nucleation.rate.value_or(0));
    // A kink is not worth a constant step's start-up.
    const Switches found = next_switches(formulas, switches_known_until, horizon, given.is_adaptive());
    switches_known_until = found.searched_until;
    for (const double at : found.times)
      if (!is_same_time(at, std::exchange(last_switch, at)) &&
          std::none_of(given.breakpoints.begin(), given.breakpoints.end(),
                       [&](double typed) { return is_same_time(typed, at); }))
        integrator.control.add_breakpoint(at);
  }
}

void Simulation::end_step_at_output() {
  const std::vector<double> &times = problem.output.times;
  const double now = integrator.time();
  const auto next = std::find_if(times.begin(), times.end(),
                                 [&](double time) { return time > now && !is_same_time(time, now); });
  // Two equal steps reach a time that one would nearly reach.
  if (double &size = integrator.control.state.next_size; next != times.end())
    size = size >= *next - now ? *next - now : std::min(size, (*next - now) / 2);
}

void Simulation::step() {
  const Timed timed(Phase::stepping);
  step_ranges.clear();
  const long long iterations_before = system.solver.n_iterations;
  if (integrator.progress.steps % steps_between_coarsenings == steps_between_coarsenings - 1) {
    const Timed remeshing(Phase::remeshing);
    if (const auto levels = mesh.coarser_levels(system.scales, integrator.time(), integrator.solution()))
      remesh(*levels);
  }
  place_nuclei();
  find_switches_past(integrator.time());
  if (integrator.progress.must_restart)
    refine_for_jumps();
  if (problem.adaptivity.extra_refinements > 0 && problem.model.elasticity &&
      problem.model.elasticity->has_moving_pattern())
    end_step_at_output();
  // A step that its mesh does not resolve is taken again, so an interface cannot outrun the fine cells.
  for (bool may_coarsen = true;; may_coarsen = false) {
    const Vector &candidate = integrator.propose();
    if (const Timed remeshing(Phase::remeshing);
        const auto levels = mesh.levels_for_step(system.scales, integrator.proposed_time(),
                                                 integrator.solution(), candidate, may_coarsen)) {
      remesh(*levels);
      continue;
    }
    if (!finds_nucleus_before(candidate))
      break;
  }
  const int n_grid_steps = integrator.progress.n_grid_steps;
  // The start-up goes on to judge other states, and a move of a grain changes two fields' ranges.
  const auto ranges = grains ? std::nullopt : std::exchange(system.judged_ranges, {});
  integrator.accept();
  // The start-up interpolates the levels that it hands over.
  if (integrator.progress.n_grid_steps > n_grid_steps)
    system.totals().keep_nonlinear(discretization(), integrator.solution(), integrator.solution(),
                                   integrator.grid.levels.back());
  last_step_iterations = system.solver.n_iterations - iterations_before;
  follow_grains();
  step_ranges = ranges ? *ranges : field_ranges(discretization(), integrator.solution());
  system.accept(integrator.time(), integrator.solution(), step_ranges);
  for (std::size_t f = 0; f < problem.model.fields.size(); ++f)
    if (!(system.scales.latest[f].magnitude() < max_magnitude))
      throw StepFailure(text("the field ", problem.model.fields[f].name, " grows without bound"));
  watch_stiffness();
}

void Simulation::watch_stiffness() {
  const double end = problem.scheme.time.end;
  // A few steps are enough to blow up, once a matrix is indefinite or has outgrown the splitting.
  if (!well_posedness.depends_on_time_or_fields() && integrator.progress.steps % steps_between_surveys != 0 &&
      integrator.time() < end)
    return;
  const double time = std::min(integrator.control.after_jump(integrator.time()), end);
  if (const std::string error = examine_stiffness(time, integrator.solution(), false); !error.empty())
    throw RunError(text("at t = ", time, ", ", error));
}

void Simulation::remesh(const CellData &levels) {
  const std::vector<Vector *> states = integrator.stored_vectors();
  std::vector<ConservedTotals::Record> totals;
  totals.reserve(states.size());
  for (const Vector *state : states)
    totals.push_back(system.totals().record(discretization(), *state));
  system.detach();
  if (grains)
    grains->detach();
  mesh.remesh(levels, states);
  system.attach(discretization());
  // No shorter step would lessen a jump back to a held value. A restart sets those values by itself.
  for (History<Vector> *history : {&integrator.history, &integrator.grid})
    for (std::size_t k = 0; k < history->size() && !integrator.progress.must_restart; ++k) {
      const double time = integrator.control.after_jump(history->times[k]);
      system.restore_held_values(time, history->levels[k]);
      solve_steady(time, history->levels[k]);
    }
  for (std::size_t k = 0; k < states.size(); ++k)
    system.totals().restore(discretization(), totals[k], *states[k]);
}

Vector Simulation::rates_at(double time) const {
  const History<Vector> &history = integrator.history;
  const std::size_t n = std::min<std::size_t>(history.size(), integrator.progress.last_order + 1);
  Vector rates;
  combine(history.newest_levels(n),
          std::vector<Combination<Vector>>{{&rates, 0, derivative_weights(history.newest_times(n), time)}});
  return rates;
}

void Simulation::solve_steady(double time, Vector &state) {
  if (const std::string error = system.solve_steady(
          time, [&] { return rates_at(time); }, state);
      !error.empty())
    throw StepFailure(error);
  if (const std::string error = system.solve_displacement(time, state); !error.empty())
    throw StepFailure(error);
}

void Simulation::restore(const CellData &values, bool knows_stiffness) {
  mesh.restore(values, integrator.stored_vectors());
  schedule_nuclei();
  find_switches_past(integrator.time());
  system.attach(discretization());
  system.begin(integrator.time(), integrator.solution());
  if (knows_stiffness)
    return renew_splitting();
  if (const std::string error = examine_stiffness(integrator.time(), integrator.solution(), true);
      !error.empty())
    throw InputError("cannot resume: " + error);
}

Vector Simulation::solution_at(double time) {
  Vector state;
  integrator.interpolate(time, state);
  system.confine(state);
  // The polynomial may overshoot other edges of the energy's domain, which a straight line cannot.
  if (problem.model.has_bounded_domain() && !system.examine(time, state).empty())
    integrator.history.interpolate(time, 2, state);
  system.totals().keep_nonlinear(discretization(), integrator.solution(), integrator.solution(), state);
  solve_steady(time, state);
  return state;
}

} // namespace phasefield
