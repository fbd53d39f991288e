#include <phasefield/diagnostics/resolution.h>

#include <phasefield/adapt/error_indicator.h>
#include <phasefield/base/parallel.h>
#include <phasefield/base/text.h>
#include <phasefield/diagnostics/dilute_check.h>
#include <phasefield/diagnostics/pinning.h>
#include <phasefield/diagnostics/units_check.h>
#include <phasefield/equation/displacement_scales.h>

namespace phasefield {
namespace {

/// By degree, an error indicator a little above that of tanh(x / w) on its `widest_cell`.
constexpr std::array<double, 6> roughest_cells{0.12, 0.05, 0.045, 0.03, 0.02, 0.012};

/// A profile with a sharper part is named a cell this much smaller than it needs to pass.
constexpr double safety_margin = 0.85;

/// The median, over the coarse cells, of the longest edge.
double coarse_cell_size(const Domain &domain) {
  Vector sizes;
  for (std::uint32_t tree = 0; tree < domain.trees.size(); ++tree) {
    const Vector lengths = domain.edge_lengths(tree);
    sizes.push_back(*std::max_element(lengths.begin(), lengths.end()));
  }
  std::nth_element(sizes.begin(), sizes.begin() + sizes.size() / 2, sizes.end());
  return sizes[sizes.size() / 2];
}

/// The secant method, for the value of a driving field at which the common tangent is level. It returns the
/// nearest to that among the phases that it meets.
template <typename Search>
std::optional<Phases> level_phases(const Search &search, double &driver, const Range &range) {
  constexpr int max_trials = 12;
  const double start = driver;
  const double reach = std::max(range.width(), 1e-3 * range.magnitude());
  std::optional<Phases> best;
  std::optional<std::pair<double, double>> last;
  for (int trial = 0; trial < max_trials; ++trial) {
    const std::optional<Phases> found = search();
    if (found && (!best || std::abs(found->potential) < std::abs(best->potential)))
      best = found;
    const double tried = driver;
    if (found && last && found->potential != last->second)
      driver -= found->potential * (driver - last->first) / (found->potential - last->second);
    else if (last)
      break;
    else
      driver = found ? tried + (reach > 0 ? reach : 1e-3) : trial == 0 ? 0 : start + trial * reach;
    if (found)
      last = {tried, found->potential};
  }
  return best;
}

std::optional<Phases> phases_of_field(const Discretization &discretization, double time, const Vector &state,
                                      const std::vector<Range> &ranges, std::size_t field) {
  const Model &model = discretization.model;
  if (!model.fields[field].follows_energy())
    return {};
  const Range &range = ranges[field];
  const double *u = discretization.field(state, field);
  const std::size_t node = std::find(u, u + discretization.n_nodes(), range.highest) - u;
  const int holder = static_cast<int>(
      parallel::min(node < discretization.n_nodes() ? parallel::rank() : parallel::n_ranks()));
  Vector values(discretization.model.fields.size() + 3);
  for (std::size_t k = 0; k < values.size() && parallel::rank() == holder; ++k)
    values[k] =
        k < 3 ? discretization.space.coordinates()[k][node] : discretization.field(state, k - 3)[node];
  parallel::sum(values);
  const Point position{values[0], values[1], values[2]};
  std::map<std::size_t, double> potentials;
  const auto search = [&] {
    return find_phases(model, field, range.lowest, range.highest, {values.begin() + 3, values.end()},
                       position, time, potentials);
  };
  // A temperature or a supersaturation is near its equilibrium value in an interface, whatever it is far
  // away.
  const Expression slope = model.bulk_energy().derivative(model.fields[field].name);
  for (std::size_t f = 0; f < model.fields.size() && model.fields[field].equation == Equation::allen_cahn;
       ++f)
    if (!model.fields[f].follows_energy() && slope.depends_on(model.fields[f].name))
      return level_phases(search, values[3 + f], ranges[f]);
  // So is the chemical potential of a solute.
  const std::map<std::string, Expression> point =
      state_at(model, {values.begin() + 3, values.end()}, position, time);
  for (std::size_t f = 0; f < model.fields.size() && model.fields[field].equation == Equation::allen_cahn;
       ++f)
    if (const Field &other = model.fields[f]; !other.has_gradient_energy && slope.depends_on(other.name))
      potentials[f] =
          model.bulk_energy().derivative(other.name).substitute(point).constant_value().value_or(0);
  if (!potentials.empty())
    if (double &first = potentials.begin()->second; auto found = level_phases(search, first, {first, first}))
      return found;
  potentials.clear();
  if (auto found = search())
    return found;
  for (std::size_t f = 0; f < discretization.model.fields.size(); ++f)
    if (const Range &other = ranges[f]; discretization.layout.potential_of(f))
      values[3 + f] = (other.lowest + other.highest) / 2;
  return search();
}

} // namespace

std::vector<std::optional<Phases>> phases_of(const Discretization &discretization, double time,
                                             const Vector &state, const std::vector<Range> &ranges) {
  std::vector<std::optional<Phases>> phases;
  for (std::size_t f = 0; f < ranges.size(); ++f)
    phases.push_back(phases_of_field(discretization, time, state, ranges, f));
  return phases;
}

std::string ResolutionCheck::finer_mesh(unsigned more_levels) const {
  return extra_refinements > 0
             ? text("set Adaptivity/Extra refinements = ", extra_refinements + more_levels,
                    ", or raise Mesh/Degree")
             : text("set Mesh/Refinements = ", refinements + more_levels,
                    " or Adaptivity/Extra refinements = ", more_levels, ", or raise Mesh/Degree");
}

std::optional<ResolutionCheck::Demand>
ResolutionCheck::strictest_demand(const Discretization &discretization,
                                  const std::vector<std::optional<Phases>> &phases) {
  std::optional<Demand> strictest;
  for (std::size_t f = 0; f < phases.size(); ++f)
    if (phases[f] && phases[f]->kappa > 0)
      if (const double size = widest_cell(*phases[f], discretization.space.reference().degree);
          !strictest || size < strictest->cell_size)
        strictest = {f, size};
  return strictest;
}

double ResolutionCheck::finest_cell(const Domain &domain) const {
  return std::ldexp(coarse_cell_size(domain), -static_cast<int>(refinements + extra_refinements));
}

void ResolutionCheck::report(const Discretization &discretization,
                             const std::vector<std::optional<Phases>> &phases, Log &log) {
  const std::vector<Field> &fields = discretization.model.fields;
  for (std::size_t f = 0; f < phases.size(); ++f)
    if (phases[f] && !fields[f].has_gradient_energy)
      log.warn(
          text("the free energy is not convex in ", fields[f].name,
               ", whose Gradient coefficient is 0, so the answer may depend on the mesh; make it positive"));
  const double size = finest_cell(discretization.space.domain());
  mixed_units = describe_mixed_units(discretization.model, phases, discretization.space.domain(), size);
  if (!mixed_units.empty()) {
    has_warned = true;
    log.warn(mixed_units);
  }
  const std::optional<Demand> demand = strictest_demand(discretization, phases);
  if (!demand)
    return log.note(text("Resolution: the finest cells are ", rounded(size),
                         " wide. No interface was found in the free energy."));
  const int degree = discretization.space.reference().degree;
  const double width = phases[demand->field]->interface_width;
  log.note(text(
      "Resolution: an interface of ", fields[demand->field].name,
      " is like tanh(x / w) with w = ", rounded(width), ". The finest cells are ", rounded(size / width),
      " w wide, and degree ", degree, " resolves up to ", rounded(demand->cell_size / width), " w",
      demand->cell_size < widest_cell(degree) * width ? ", since the profile has a sharper part." : "."));
  if (mixed_units.empty())
    judge(discretization, phases, demand, log);
}

void ResolutionCheck::check(const Discretization &discretization,
                            const std::vector<std::optional<Phases>> &phases, Log &log) {
  judge(discretization, phases, strictest_demand(discretization, phases), log);
}

void ResolutionCheck::judge(const Discretization &discretization,
                            const std::vector<std::optional<Phases>> &phases,
                            const std::optional<Demand> &demand, Log &log) {
  const double size = finest_cell(discretization.space.domain());
  pinning.expect(discretization, phases, size);
  // A manufactured solution has a shape of its own.
  if (!demand || size <= demand->cell_size || discretization.model.fields[demand->field].exact_solution)
    return;
  has_warned = true;
  const double for_tanh =
      widest_cell(discretization.space.reference().degree) * phases[demand->field]->interface_width;
  const double wanted = demand->cell_size < for_tanh ? safety_margin * demand->cell_size : for_tanh;
  log.warn(text("the mesh is too coarse for the interfaces of ",
                discretization.model.fields[demand->field].name, ", which may be pinned to it; ",
                finer_mesh(static_cast<unsigned>(std::ceil(std::log2(size / wanted))))));
}

void ResolutionCheck::warn_of(const std::optional<PinningCheck::Finding> &finding, Log &log) {
  if (!finding)
    return;
  has_warned = true;
  log.warn(finding->description + "; " + finer_mesh(finding->more_levels));
}

void ResolutionCheck::observe_step(const Discretization &discretization, const FieldScales &scales,
                                   const History<Vector> &history, double free_energy, Log &log) {
  if (!has_warned)
    warn_of(pinning.observe_step(discretization, scales, history, free_energy), log);
}

void ResolutionCheck::observe_dilute(const Discretization &discretization, const EnergyDomain &domain,
                                     double time, const Vector &state, Log &log) {
  if (has_warned_of_dilution)
    return;
  const std::string foot = has_warned ? "" : describe_unresolved_foot(discretization, domain, time, state);
  const std::string floor = foot.empty() ? domain.describe_floor(discretization, state) : "";
  has_warned_of_dilution = !foot.empty() || !floor.empty();
  if (has_warned_of_dilution)
    log.warn(foot.empty() ? text("at t = ", time, ", ", floor,
                                 "; the program holds it there, so the true value may be lower, though the "
                                 "rest is not affected")
                          : text("at t = ", time, ", ", foot,
                                 ", where the mesh is too coarse for the dilute side of an interface; if "
                                 "that value matters, ",
                                 finer_mesh(1)));
}

/// Initial noise is rough too, but it does not last.
void ResolutionCheck::observe(const Discretization &discretization, const FieldScales &known, double time,
                              const Vector &state, bool is_end, Log &log) {
  if (!has_warned)
    warn_of(pinning.observe_curvature(discretization, time, state), log);
  if (has_warned)
    return;
  Vector scales(known.latest.size());
  for (std::size_t f = 0; f < scales.size(); ++f)
    scales[f] = std::max(known.of(f), 1e-6 * known.so_far[f].magnitude());
  std::vector<const double *> arrays = discretization.fields(state);
  if (discretization.model.elasticity)
    DisplacementScales(discretization.model).append(discretization, time, state, arrays, scales);
  const Vector values = cell_error_indicators(discretization.space, arrays, scales);
  const auto roughest = std::max_element(values.begin(), values.end());
  const double largest = parallel::max(values.empty() ? 0 : *roughest);
  const bool is_rough = largest > roughest_cells[discretization.space.reference().degree - 1];
  if (is_rough && (was_rough || is_end)) {
    has_warned = true;
    std::string position;
    if (!values.empty() && *roughest == largest)
      position = point_text(discretization.space.domain().position(
                                discretization.space.cells()[roughest - values.begin()], {0.5, 0.5, 0.5}),
                            discretization.space.domain().n_coordinates());
    log.warn(text("the mesh is too coarse for the solution near ", parallel::first_message(position),
                  " at t = ", time, "; ", finer_mesh(1)));
  }
  was_rough = is_rough;
}

} // namespace phasefield
