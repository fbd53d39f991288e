#include <phasefield/app/advice.h>

#include <phasefield/base/text.h>
#include <phasefield/diagnostics/explicit_limit.h>
#include <phasefield/model/elasticity.h>
#include <phasefield/scheme/multiplier.h>

namespace phasefield {
namespace {

/// Of the grains' threshold: a field below this holds a negative grain.
constexpr double negative_grain = -0.4;

} // namespace

Advice::Advice(Simulation &simulation, Log &log)
    : simulation(simulation), problem(simulation.problem), log(log),
      resolution(problem.mesh.refinements, problem.adaptivity.extra_refinements) {
  if (simulation.system.form().is_dissipative())
    energy.emplace(problem.scheme.time.is_adaptive(), problem.scheme.has_exact_start);
  if (problem.scheme.time.is_adaptive())
    stall.emplace(problem.scheme.time.end, problem.scheme.time.maximum_step);
  const std::vector<Field> &fields = problem.model.fields;
  if (stall && energy && std::none_of(fields.begin(), fields.end(), [](const Field &field) {
        const std::vector<Expression> coefficients = field.coefficients();
        return std::any_of(coefficients.begin(), coefficients.end(),
                           [](const Expression &formula) { return formula.depends_on("t"); });
      }))
    symmetry.emplace(problem.scheme.time.tolerance);
}

void Advice::check_resolution(bool is_end) {
  const Discretization &discretization = simulation.discretization();
  const SemiDiscreteSystem &system = simulation.system;
  const Vector &state = simulation.integrator.solution();
  const double time = std::min(simulation.integrator.time(), problem.scheme.time.end);
  if (simulation.system.form().energies.front().depends_on("t") && !resolution.is_settled()) {
    std::vector<std::optional<Phases>> phases = phases_of(discretization, time, state, system.scales.latest);
    // A field that has stayed nearly uniform has no interfaces to resolve.
    for (std::size_t f = 0; f < phases.size(); ++f)
      if (phases[f] && system.scales.latest[f].width() < (phases[f]->high - phases[f]->low) / 3)
        phases[f].reset();
    resolution.check(discretization, phases, log);
  }
  resolution.observe(discretization, system.scales, time, state, is_end, log);
  resolution.observe_dilute(discretization, system.energy_domain, time, state, log);
}

void Advice::report_splitting() {
  const std::optional<ExplicitSplitting> &splitting = simulation.splitting;
  if (!splitting)
    return;
  if (std::exchange(reported_beta, splitting->beta) != splitting->beta)
    log.note(splitting->note);
  if (!splitting->warning.empty() && warned_kinds.insert("splitting").second)
    log.warn(instability = splitting->warning);
}

void Advice::check_stability(const std::vector<std::optional<Phases>> &phases) {
  const TimeSettings &time = simulation.integrator.settings();
  const SystemSettings &system = problem.scheme.system;
  if (problem.scheme.has_given_beta && !has_multiplier(time.order, time.beta))
    log.warn(text("order ", time.order, " with Beta = ", time.beta,
                  " has no proved multiplier, so its stability is only tested; Beta = ",
                  time.order == 4 ? 2 : 7, " has one"));
  if (system.stabilization > 0)
    log.warn(system.is_explicit
                 ? "Stabilization adds an error that slows the evolution, and that no tolerance "
                   "sees; compare a run with shorter steps"
                 : "Stabilization has no effect unless Nonlinear term is explicit");
  report_splitting();
  if (!system.is_explicit || time.is_adaptive() || !instability.empty())
    return;
  const ExplicitLimit limit(simulation.discretization(), simulation.integrator.time(),
                            simulation.integrator.solution(), phases, simulation.well_posedness.stiffnesses,
                            system.stabilization);
  instability = limit.describe_excess(time.step, time.order, time.beta);
  if (const double longest = limit.longest_step(time.order, time.beta); std::isfinite(longest))
    log.note(text("Stability: the explicit term allows steps up to about ", rounded(longest), "."));
  if (!instability.empty())
    log.warn(instability);
  else // Curved interfaces shift the phases a little, so a step just inside the estimate may still blow up.
    instability = limit.describe_excess(time.step, time.order, time.beta, 1.25);
}

void Advice::before_run() {
  const Discretization &discretization = simulation.discretization();
  const TimeSettings &time = simulation.integrator.settings();
  constexpr std::array measures{"length ", "area ", "volume "};
  const Domain &domain = simulation.domain();
  log.note(text("Mesh: ", discretization.space.n_global_cells(), " cells of degree ", problem.mesh.degree,
                ", ", discretization.n_unknowns(), " unknowns, ",
                measures.at(domain.dimension + domain.radial_power() - 1), discretization.space.volume(),
                "."));
  data.before_run();
  report_solver();
  const std::vector<std::optional<Phases>> phases =
      phases_of(discretization, simulation.integrator.time(), simulation.integrator.solution(),
                simulation.system.scales.latest);
  resolution.report(discretization, phases, log);
  if (problem.model.elasticity && problem.mesh.degree == 1 && domain.dimension > 1) {
    if (problem.model.elasticity->is_nearly_incompressible())
      log.warn("elements of degree 1 lock in a nearly incompressible material, which makes it far too stiff; "
               "raise Mesh/Degree");
    else
      log.note("Note: elements of degree 1 are too stiff in bending; raise Mesh/Degree for a slender body.");
  }
  log.note(text("Scheme: order ", time.order, ", beta ", time.beta,
                problem.scheme.system.is_explicit ? ", explicit, " : ", linearized, ",
                time.is_adaptive() ? text("adaptive steps with tolerance ", time.tolerance)
                                   : text("constant step ", time.step),
                "."));
  check_stability(phases);
}

void Advice::report_solver() {
  for (const std::string &note : std::exchange(simulation.system.solver.notes, {}))
    log.note(note);
  if (std::optional<Equilibrium> &equilibrium = simulation.system.equilibrium)
    for (const std::string &note : std::exchange(equilibrium->solver.notes, {}))
      log.note(note + " This is for the displacement alone.");
  for (const auto &[kind, warning] : simulation.system.warnings)
    if (warned_kinds.insert(kind).second)
      log.warn(warning);
  if (simulation.grains)
    for (const std::string &warning : std::exchange(simulation.grains->warnings, {}))
      log.warn(warning);
}

void Advice::note_nuclei() {
  if (!simulation.schedule ||
      std::exchange(n_nuclei, simulation.schedule->state.n_placed) == simulation.schedule->state.n_placed)
    return;
  if (energy)
    energy->restart();
  if (symmetry)
    symmetry->restart();
  // A uniform start may have shown no second phase.
  if (!std::exchange(has_checked_nucleus, true) && !resolution.is_settled())
    resolution.check(simulation.discretization(),
                     phases_of(simulation.discretization(), simulation.integrator.time(),
                               simulation.integrator.solution(), simulation.system.scales.latest),
                     log);
}

void Advice::check_negative_grains() {
  const GrainParameters &grains = problem.model.grains;
  Range range;
  for (const std::size_t field : grains.moved)
    range = range.including(simulation.system.scales.latest[field]);
  if (range.lowest < negative_grain * grains.threshold && warned_kinds.insert("negative grains").second)
    log.warn(text("at t = ", simulation.integrator.time(), ", a field of Model/Grains falls to ",
                  rounded(range.lowest),
                  ". Negative grains are neither counted nor kept apart, and a move disturbs them; "
                  "give the free energy no well below 0, or refine the mesh if it has none"));
}

void Advice::after_step(const Measurement &measured, bool is_output_time, bool is_end) {
  report_solver();
  report_splitting();
  note_nuclei();
  check_negative_grains();
  data.after_step();
  const Integrator<Vector> &integrator = simulation.integrator;
  if (is_output_time)
    check_resolution(is_end);
  // The last row is of the end, and not of the last step.
  if (!is_end)
    resolution.observe_step(simulation.discretization(), simulation.system.scales, integrator.history,
                            measured.free_energy, log);
  advection.observe(simulation.discretization(), integrator, log);
  if (symmetry)
    symmetry->observe(simulation.discretization(), simulation.system.scales, integrator.history, log);
  if (stall && !is_end)
    stall->observe(simulation.discretization(), simulation.system.scales, integrator.history, log);
  if (energy)
    energy->observe(measured, simulation.system.scales, integrator.time(), log);
  const std::size_t bad = first_not_finite(measured.integrals.data(), measured.integrals.size());
  if (bad < measured.integrals.size() && !std::exchange(has_warned_of_integral, true))
    log.warn(text("the integral `", problem.output.integrals[bad].first,
                  "` is not finite; guard its formula with if()"));
}

std::string Advice::explain(const StepFailure &failure) const {
  std::string cause = failure.what();
  if (!resolution.doubt_about_units().empty())
    return cause + "; " + resolution.doubt_about_units();
  // No field is to blame for a load.
  if (cause.find("there is no equilibrium") != std::string::npos)
    return cause;
  // Some causes name their own place.
  if (cause.find(" at (") == std::string::npos && cause.find(" near (") == std::string::npos)
    cause += ", most of all at " +
             HardestNode(simulation.discretization(), simulation.system.scales, simulation.integrator.history)
                 .description;
  const std::vector<Range> &ranges = simulation.system.scales.latest;
  const auto widest = std::max_element(ranges.begin(), ranges.end(), [](const Range &a, const Range &b) {
    return a.magnitude() < b.magnitude();
  });
  const std::string state = text(" (", problem.model.fields[widest - ranges.begin()].name, " was between ",
                                 rounded(widest->lowest), " and ", rounded(widest->highest), ")");
  if (!instability.empty())
    return cause + state + ": " + instability;
  if (!failure.cure.empty())
    return cause + "; " + failure.cure;
  if (!failure.has_collapsed && !problem.scheme.time.is_adaptive())
    return cause + state +
           "; shorten Time/Step or set it to adaptive, and check that the free energy is bounded below";
  return cause + state +
         "; check that the formulas hold there, that the free energy is bounded below, and that the mesh "
         "resolves the interfaces";
}

} // namespace phasefield
