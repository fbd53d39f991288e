#include <phasefield/app/simulation.h>

#include <phasefield/base/errors.h>
#include <phasefield/base/text.h>
#include <phasefield/base/timer.h>

namespace phasefield {
namespace {

/// With the proposed one, they give the rate a cubic in time.
constexpr std::size_t levels_for_rate = 3;

} // namespace

GrainTracker::Fields Simulation::fields_of(Vector &state) const {
  GrainTracker::Fields fields;
  for (std::size_t f = 0; f < problem.model.fields.size(); ++f)
    fields.push_back(discretization().field(state, f));
  return fields;
}

void Simulation::follow_grains(const GrainSurvey *before_nuclei) {
  if (!grains)
    return;
  const Timed timed(Phase::grains);
  std::vector<GrainTracker::Fields> states{fields_of(integrator.history.levels.back())};
  for (Vector *state : integrator.stored_vectors())
    if (state != &integrator.solution())
      states.push_back(fields_of(*state));
  grains->follow(discretization().space, integrator.time(), states, before_nuclei);
}

void Simulation::schedule_nuclei() {
  if (schedule)
    for (const double time : schedule->begin())
      if (time > 0)
        integrator.control.add_breakpoint(time);
}

bool Simulation::finds_nucleus_before(const Vector &candidate) {
  if (!schedule)
    return false;
  const std::size_t n = std::min(integrator.history.size(), levels_for_rate);
  RateSearch::Solution solution{discretization(), integrator.history.newest_times(n),
                                integrator.history.newest_levels(n)};
  solution.times.push_back(integrator.proposed_time());
  solution.levels.push_back(&candidate);
  const std::optional<double> time = schedule->search(solution);
  if (time)
    integrator.control.add_breakpoint(*time);
  return time.has_value();
}

bool Simulation::place_nuclei() {
  const double time = integrator.time();
  const std::vector<NucleationEvent> events =
      schedule ? schedule->take_until(time) : std::vector<NucleationEvent>();
  if (events.empty())
    return false;
  // No polynomial passes through the jump, so the scheme restarts.
  integrator.history.keep_newest(1);
  integrator.grid = {};
  integrator.progress.must_restart = true;
  std::vector<Point> centers;
  centers.reserve(events.size());
  for (const NucleationEvent &event : events)
    centers.push_back(event.position);
  if (const Timed timed(Phase::remeshing);
      const auto levels = mesh.levels_near(centers, problem.nucleation.reach))
    remesh(*levels);

  Vector &state = integrator.history.levels.back();
  std::optional<GrainSurvey> before;
  if (grains)
    before.emplace(grains->survey(discretization().space, discretization().fields(state)));
  for (const NucleationEvent &event : events)
    nucleus.place(discretization(), system.totals(), event, state);
  new_nuclei.insert(new_nuclei.end(), events.begin(), events.end());
  system.warnings.merge(nucleus.warnings);
  std::string error = system.examine(time, state);
  if (error.empty())
    error = system.energy_domain.survey(discretization(), state);
  if (!error.empty())
    throw RunError(text("after the nucleus at t = ", time, ", ", error,
                        "; keep Nucleation/Nucleus inside that formula's domain, and for a conserved field "
                        "raise Nucleation/Reach"));
  if (error = examine_stiffness(time, state, false); !error.empty())
    throw RunError(text("after the nucleus at t = ", time, ", ", error));
  follow_grains(before ? &*before : nullptr);
  system.begin(time, state);
  return true;
}

} // namespace phasefield
