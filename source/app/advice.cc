#include <phasefield/app/advice.h>

#include <phasefield/base/parallel.h>
#include <phasefield/base/text.h>
#include <phasefield/flow/explicit_limit.h>
#include <phasefield/flow/resolution.h>
#include <phasefield/scheme/multiplier.h>
#include <phasefield/space/roughness.h>

namespace phasefield {
namespace {

/// By degree, the largest cell that holds the profile tanh(x / w), in units of w.
constexpr std::array<double, 6> widest_cells{0.4, 0.95, 1.65, 2.2, 2.75, 3.3};
/// By degree, a roughness a little above that of the profile on such a cell.
constexpr std::array<double, 6> roughest_cells{0.12, 0.05, 0.045, 0.03, 0.02, 0.012};

} // namespace

Advice::Advice(Simulation &simulation, Log &log)
    : simulation(simulation), problem(simulation.problem), log(log) {
  const Model &model = problem.model;
  const auto varies = [](const BoundaryData &data) {
    return std::any_of(data.entries.begin(), data.entries.end(),
                       [](const auto &entry) { return entry.formula.depends_on("t"); });
  };
  is_dissipative = !model.energy.depends_on("t") && !varies(model.wall_energy);
  for (std::size_t f = 0; f < model.fields.size(); ++f) {
    const Field &field = model.fields[f];
    is_dissipative =
        is_dissipative && field.source.is_zero() && field.flux.entries.empty() && !varies(field.dirichlet);
    phases.push_back(phases_of(simulation.mesh(), simulation.integrator.time(),
                               simulation.integrator.solution(), simulation.flow.scales.latest, f));
  }
}

std::string Advice::finer_mesh(unsigned more_levels) const {
  const unsigned extra = problem.adaptivity.extra_refinements;
  return extra > 0
             ? text("set Adaptivity/Extra refinements = ", extra + more_levels, ", or raise Mesh/Degree")
             : text("set Mesh/Refinements = ", problem.mesh.refinements + more_levels,
                    " or Adaptivity/Extra refinements = ", more_levels, ", or raise Mesh/Degree");
}

void Advice::report_resolution() {
  const int degree = problem.mesh.degree;
  const double size =
      std::ldexp(coarse_cell_size(simulation.domain()), -static_cast<int>(problem.finest_level()));
  std::size_t sharpest = phases.size();
  for (std::size_t f = 0; f < phases.size(); ++f)
    if (phases[f] && problem.model.fields[f].gradient_coefficient == 0)
      log.warn(
          text("the free energy is not convex in ", problem.model.fields[f].name,
               ", whose Gradient coefficient is 0, so the answer may depend on the mesh; make it positive"));
    else if (phases[f] &&
             (sharpest == phases.size() || phases[f]->interface_width < phases[sharpest]->interface_width))
      sharpest = f;
  if (sharpest == phases.size())
    return log.note(text("Resolution: the finest cells are ", rounded(size),
                         " wide. No interface was found in the free energy."));

  const std::string &name = problem.model.fields[sharpest].name;
  const double width = phases[sharpest]->interface_width;
  const double limit = widest_cells[degree - 1];
  log.note(text("Resolution: an interface of ", name, " is like tanh(x / w) with w = ", rounded(width),
                ". The finest cells are ", rounded(size / width), " w wide, and degree ", degree,
                " resolves up to ", limit, " w."));
  // A manufactured solution has a shape of its own.
  if (size > limit * width && !problem.model.fields[sharpest].exact_solution) {
    has_warned_of_mesh = true;
    log.warn(text("the mesh is too coarse for the interfaces of ", name, ", which may stick to it; ",
                  finer_mesh(static_cast<unsigned>(std::ceil(std::log2(size / (limit * width)))))));
  }
}

void Advice::check_stability() {
  const TimeSettings &time = problem.scheme.time;
  const FlowSettings &flow = problem.scheme.flow;
  if (problem.scheme.has_given_beta && !has_multiplier(time.order, time.beta))
    log.warn(text("order ", time.order, " with Beta = ", time.beta,
                  " has no proved multiplier, so its stability is only tested; Beta = ",
                  time.order == 4 ? 2 : 7, " has one"));
  if (flow.stabilization > 0)
    log.warn(flow.is_explicit ? "Stabilization adds an error that slows the evolution, and that no tolerance "
                                "sees; compare a run with shorter steps"
                              : "Stabilization has no effect unless Nonlinear term is explicit");
  if (!flow.is_explicit || time.is_adaptive())
    return;
  const ExplicitLimit limit(simulation.mesh(), simulation.integrator.time(), simulation.integrator.solution(),
                            phases, flow.stabilization);
  instability = limit.describe_excess(time.step, time.order, time.beta);
  if (const double longest = limit.longest_step(time.order, time.beta); std::isfinite(longest))
    log.note(text("Stability: the explicit term allows steps up to about ", rounded(longest), "."));
  if (!instability.empty())
    log.warn(instability);
  else // Curved interfaces shift the phases a little, so a step just inside the estimate may still blow up.
    instability = limit.describe_excess(time.step, time.order, time.beta, 1.25);
}

void Advice::before_run() {
  const Discretization &mesh = simulation.mesh();
  const TimeSettings &time = problem.scheme.time;
  log.note(text("Mesh: ", mesh.space.n_global_cells(), " cells of degree ", problem.mesh.degree, ", ",
                mesh.n_unknowns(), " unknowns, ", simulation.domain().dimension == 2 ? "area " : "volume ",
                mesh.space.volume(), "."));
  report_resolution();
  log.note(text("Scheme: order ", time.order, ", beta ", time.beta,
                problem.scheme.flow.is_explicit ? ", explicit, " : ", linearized, ",
                time.is_adaptive() ? text("adaptive steps with tolerance ", time.tolerance)
                                   : text("constant step ", time.step),
                "."));
  check_stability();
}

/// Initial noise is rough too, but it does not last.
void Advice::check_roughness(bool is_end) {
  const Discretization &mesh = simulation.mesh();
  Vector scales(phases.size());
  for (std::size_t f = 0; f < scales.size(); ++f)
    scales[f] = std::max(simulation.flow.scales.of(f), 1e-6 * simulation.flow.scales.so_far[f].magnitude());
  const Vector values = cell_roughness(mesh.space, mesh.fields(simulation.integrator.solution()), scales);
  const auto roughest = std::max_element(values.begin(), values.end());
  const double largest = parallel::max(values.empty() ? 0 : *roughest);
  const bool is_rough = largest > roughest_cells[problem.mesh.degree - 1];
  if (is_rough && (was_rough || is_end)) {
    has_warned_of_mesh = true;
    std::string place;
    if (!values.empty() && *roughest == largest)
      place = point_text(
          simulation.domain().position(mesh.space.cells()[roughest - values.begin()], {0.5, 0.5, 0.5}),
          simulation.domain().n_coordinates());
    log.warn(text("the mesh is too coarse for the solution near ", parallel::first_message(place), " at t = ",
                  std::min(simulation.integrator.time(), problem.scheme.time.end), "; ", finer_mesh(1)));
  }
  was_rough = is_rough;
}

void Advice::check_energy(const Measurement &measured) {
  const double energy = measured.free_energy;
  least_energy = first_energy ? std::min(least_energy, energy) : energy;
  if (!first_energy) {
    first_energy = energy;
    first_scale = measured.energy_scale;
  }
  // The energy of fields that hardly vary is mostly rounding.
  const std::vector<Range> &ranges = simulation.flow.scales.so_far;
  if (std::all_of(ranges.begin(), ranges.end(),
                  [](const Range &range) { return range.width() <= 1e-4 * range.magnitude(); }))
    return;
  // A constant linearized step can jump across a singularity. After rough exact start values, though, the
  // theory lets the energy rise for a while.
  const bool may_have_jumped =
      !problem.scheme.time.is_adaptive() && !problem.scheme.has_exact_start && first_scale > 0;
  if (may_have_jumped &&
      energy - least_energy > std::max(0.5 * (*first_energy - least_energy), 2 * first_scale))
    throw StepFailure(text("the solution blew up, and its free energy rose from ", rounded(least_energy),
                           " to ", rounded(energy)));
  if (energy - least_energy <= 1e-2 * std::max(*first_energy - least_energy, 1e-1 * measured.energy_scale) ||
      std::exchange(has_warned_of_energy, true))
    return;
  log.warn(text("the free energy rose from ", least_energy, " to ", energy,
                " by t = ", simulation.integrator.time(), ", which these equations cannot do; ",
                problem.scheme.time.is_adaptive() ? "lower Time/Tolerance" : "shorten Time/Step"));
}

void Advice::after_step(const Measurement &measured, bool is_output_time, bool is_end) {
  if (is_output_time && !has_warned_of_mesh)
    check_roughness(is_end);
  if (is_dissipative)
    check_energy(measured);
  const std::size_t bad = first_not_finite(measured.integrals.data(), measured.integrals.size());
  if (bad < measured.integrals.size() && !std::exchange(has_warned_of_integral, true))
    log.warn(text("the integral `", problem.output.integrals[bad].first,
                  "` is not finite; guard its formula with if()"));
  if (!simulation.flow.mobility_warning.empty() && !std::exchange(has_warned_of_mobility, true))
    log.warn(simulation.flow.mobility_warning);
}

std::string Advice::explain(const std::string &cause) const {
  const std::vector<Range> &ranges = simulation.flow.scales.latest;
  const auto widest = std::max_element(ranges.begin(), ranges.end(), [](const Range &a, const Range &b) {
    return a.magnitude() < b.magnitude();
  });
  const std::string state = text(" (", problem.model.fields[widest - ranges.begin()].name, " was between ",
                                 rounded(widest->lowest), " and ", rounded(widest->highest), ")");
  if (!instability.empty())
    return cause + state + ": " + instability;
  if (cause.find("; ") != std::string::npos)
    return cause;
  if (cause.find("collapsed") == std::string::npos && !problem.scheme.time.is_adaptive())
    return cause + state +
           "; shorten Time/Step or set it to adaptive, and check that the free energy is bounded below";
  return cause + state +
         "; check that the formulas hold there, that the free energy is bounded below, and that the mesh "
         "resolves the interfaces";
}

} // namespace phasefield
