#include <phasefield/app/simulation.h>

#include <phasefield/base/errors.h>
#include <phasefield/base/parallel.h>
#include <phasefield/base/text.h>
#include <phasefield/base/timer.h>
#include <phasefield/space/transfer.h>

namespace phasefield {
namespace {

constexpr int steps_between_coarsenings = 10;
constexpr double worthwhile_share = 0.2;

/// How many cells there would be, over all ranks, if balance asked for no more.
double expected_cells(const Space &space, const std::vector<unsigned> &levels) {
  const std::vector<Cell> &cells = space.cells();
  const int dimension = space.domain().dimension;
  const std::size_t family = 1 << dimension;
  double count = 0;
  for (std::size_t c = 0; c < cells.size(); ++c) {
    bool coarsens = child_path(cells[c]) % 8 == 0 && c + family <= cells.size();
    for (std::size_t sibling = c; coarsens && sibling < c + family; ++sibling)
      coarsens = cells[sibling].level == cells[c].level && levels[sibling] < cells[c].level;
    count += levels[c] > cells[c].level ? std::pow(family, levels[c] - cells[c].level) : 1;
    if (coarsens)
      c += family - 1;
  }
  return parallel::sum(count);
}

} // namespace

Simulation::Simulation(const Problem &problem, std::unique_ptr<Forest> coarse)
    : problem(problem), flow(problem.model, problem.scheme.flow), integrator(flow, problem.scheme.time),
      forest(std::move(coarse)),
      criterion(problem.model, problem.adaptivity, problem.mesh.refinements, problem.mesh.degree) {
  if (problem.scheme.has_exact_start)
    integrator.exact_start_values = [this](double time, Vector &state) {
      set_exact_solution(mesh(), time, state);
      flow.make_consistent(time, state);
    };
}

void Simulation::discretize(const CellData &levels) {
  flow.detach();
  discretization.reset();
  adapt_to_levels(*forest, levels);
  discretization = std::make_unique<Discretization>(problem.model, *forest, problem.mesh.degree);
  counts.most_unknowns = std::max(counts.most_unknowns, mesh().n_unknowns());
}

CellData Simulation::checked_levels(const std::vector<unsigned> &levels) const {
  if (const std::string refusal = problem.size_refusal(domain(), expected_cells(mesh().space, levels));
      !refusal.empty()) {
    const std::string message =
        text(problem.adaptivity.extra_key.place(), ": the adapted mesh's ", refusal, "; lower it");
    if (integrator.history.size() == 0)
      throw InputError(message);
    throw RunError(message);
  }
  return {1, mesh().space.cells(), {levels.begin(), levels.end()}};
}

void Simulation::start() {
  const InitialState initial(problem.model, domain());
  const std::vector<Cell> roots = forest->cells();
  discretize({1, roots, Vector(roots.size(), problem.mesh.refinements)});
  Vector state = initial.on(mesh());
  for (FieldScales scales; problem.adaptivity.extra_refinements > 0; state = initial.on(mesh())) {
    const std::vector<unsigned> levels = criterion.initial_levels(mesh(), scales, initial, state);
    if (expected_cells(mesh().space, levels) == static_cast<double>(mesh().space.n_global_cells()))
      break;
    discretize(checked_levels(levels));
  }
  flow.attach(mesh());
  if (problem.scheme.has_exact_start)
    set_exact_solution(mesh(), 0, state);
  if (const std::string trouble = flow.examine(0, state); !trouble.empty())
    throw InputError(
        text("at t = 0, ", trouble, "; mend that formula, or keep the initial condition inside its domain"));
  integrator.start(std::move(state));
  flow.scales.observe(field_ranges(mesh(), integrator.solution()));
}

void Simulation::step() {
  const Timed timed(Phase::stepping);
  const bool adapts = problem.adaptivity.extra_refinements > 0;
  const long long iterations_before = flow.linear_iterations;
  if (adapts && integrator.progress.steps % steps_between_coarsenings == steps_between_coarsenings - 1)
    coarsen_if_worthwhile();
  // A step that its mesh does not resolve is taken again, so an interface cannot outrun the fine cells.
  for (bool may_coarsen = true;; may_coarsen = false) {
    const Vector &candidate = integrator.propose();
    const Timed remeshing(Phase::remeshing);
    if (!adapts || !criterion.is_too_coarse(mesh(), flow.scales, integrator.proposed_time(), candidate))
      break;
    std::vector<unsigned> levels = criterion.levels(mesh(), flow.scales, integrator.proposed_time(),
                                                    {&integrator.solution(), &candidate});
    for (std::size_t c = 0; c < levels.size() && !may_coarsen; ++c)
      levels[c] = std::max(levels[c], mesh().space.cells()[c].level);
    remesh(levels);
  }
  integrator.accept();
  counts.last_step_iterations = flow.linear_iterations - iterations_before;
  flow.scales.observe(field_ranges(mesh(), integrator.solution()));
  for (std::size_t f = 0; f < problem.model.fields.size(); ++f)
    if (!(flow.scales.latest[f].magnitude() < 1e60))
      throw StepFailure(text("the field ", problem.model.fields[f].name, " grows without bound"));
}

void Simulation::coarsen_if_worthwhile() {
  const Timed timed(Phase::remeshing);
  const std::vector<unsigned> levels =
      criterion.levels(mesh(), flow.scales, integrator.time(), {&integrator.solution()});
  if (expected_cells(mesh().space, levels) + counts.held_cells <
      (1 - worthwhile_share) * mesh().space.n_global_cells())
    remesh(levels);
}

Vector Simulation::conserved_masses() {
  Vector masses;
  for (const Vector *state : integrator.stored_vectors())
    for (std::size_t f = 0; f < problem.model.fields.size(); ++f)
      if (problem.model.fields[f].is_conserved)
        masses.push_back(weighted_sum(mesh().space.mass(), mesh().field(*state, f)));
  parallel::sum(masses);
  return masses;
}

void Simulation::remesh(const std::vector<unsigned> &levels) {
  const CellData targets = checked_levels(levels);
  const double expected = expected_cells(mesh().space, levels);
  const Vector masses = conserved_masses();
  const CellData values = stored_values();
  discretize(targets);
  unpack(values);
  ++counts.remeshes;
  counts.held_cells = mesh().space.n_global_cells() - expected;

  // On curved or distorted cells the transfer misses the mass by a discretization error.
  const Vector moved = conserved_masses();
  std::size_t next = 0;
  for (Vector *state : integrator.stored_vectors())
    for (std::size_t f = 0; f < problem.model.fields.size(); ++f)
      if (problem.model.fields[f].is_conserved) {
        const double shift = (masses[next] - moved[next]) / mesh().space.volume();
        std::for_each_n(mesh().field(*state, f), mesh().n_nodes(), [=](double &value) { value += shift; });
        ++next;
      }
}

CellData Simulation::stored_values() {
  std::vector<const double *> arrays;
  for (const Vector *state : integrator.stored_vectors())
    for (std::size_t block = 0; block < mesh().n_blocks(); ++block)
      arrays.push_back(state->data() + block * mesh().n_nodes());
  return to_cells(mesh().space, arrays);
}

void Simulation::unpack(const CellData &values) {
  std::vector<double *> arrays;
  for (Vector *state : integrator.stored_vectors()) {
    state->resize(mesh().state_size());
    for (std::size_t block = 0; block < mesh().n_blocks(); ++block)
      arrays.push_back(state->data() + block * mesh().n_nodes());
  }
  if (values.n_per_cell != arrays.size() * mesh().space.reference().n_nodes)
    throw InputError("cannot resume: the checkpoint's values do not fit its description");
  from_cells(values, mesh().space, arrays);
  flow.attach(mesh());
}

void Simulation::restore(const CellData &values) {
  CellData levels{1, values.cells, {}};
  for (const Cell &cell : values.cells)
    levels.values.push_back(cell.level);
  discretize(levels);
  unpack(values);
  flow.scales.observe(field_ranges(mesh(), integrator.solution()));
}

Vector Simulation::solution_at(double time) {
  Vector state;
  integrator.interpolate(time, state);
  // The polynomial may overshoot the energy's domain, which a straight line cannot.
  if (problem.model.has_bounded_domain() && !flow.examine(time, state).empty())
    integrator.history.interpolate(time, 2, state);
  return state;
}

} // namespace phasefield
