#include <phasefield/nucleation/nucleus.h>

#include <phasefield/base/errors.h>
#include <phasefield/base/parallel.h>
#include <phasefield/base/text.h>
#include <phasefield/equation/field_scales.h>
#include <phasefield/grains/grain_survey.h>
#include <phasefield/model/operands.h>

#include <numeric>

namespace phasefield {
namespace {

/// Of a field's magnitude: a smaller change is not worth a word.
constexpr double noticeable = 1e-3;
/// Of the nucleus's own change: the deepest depletion that an input may have, and that a run goes on with.
constexpr double deepest_expected = 0.8;
constexpr double deepest_tolerated = 0.95;

Formulas formulas_of(const NucleationParameters &parameters, const Model &model) {
  std::vector<Expression> formulas;
  formulas.reserve(parameters.nucleus.size());
  for (const auto &[field, formula] : parameters.nucleus)
    formulas.push_back(formula);
  std::vector<std::string> names = model.field_names();
  names.emplace_back("distance");
  return {formulas, names};
}

/// A field that nothing carries and no rate feeds, such as a marker, has no mass to keep.
bool is_conserved(const Field &field) {
  return field.equation == Equation::cahn_hilliard || field.has_fixed_integral ||
         (field.equation == Equation::diffusion &&
          (!field.diffusivity.is_zero() || !field.current.empty() || holds_rate(field.source)));
}

/// The shape in which mass is taken. It vanishes smoothly at the reach, and nearly so where the nucleus has
/// made its largest change.
double depletion(double distance_over_reach, double change, double largest_change) {
  const double share = largest_change > 0 ? std::abs(change) / largest_change : 0;
  return std::pow(1 - std::pow(distance_over_reach, 4), 3) *
         (std::pow(1 - share, 2) + std::numeric_limits<double>::epsilon());
}

std::string no_room(const NucleationParameters &parameters, const std::string &name,
                    const std::string &nucleus) {
  return text(
      parameters.reach_key.location(), ": `", name, "` is conserved, and ", nucleus,
      " leaves no room within this distance from which to take its mass; raise it to several radii of the "
      "nucleus, and let the Nucleus keep the old value of `",
      name, "` outside itself");
}

/// Over all ranks.
double largest_change(const std::vector<int> &nodes, const double *before, const double *after) {
  double largest = 0;
  for (const int node : nodes)
    largest = std::max(largest, std::abs(after[node] - before[node]));
  return parallel::max(largest);
}

} // namespace

Nucleus::Nucleus(const NucleationParameters &parameters, const Model &model)
    : parameters(parameters), model(model), values(formulas_of(parameters, model)) {}

void Nucleus::check_reach(const Discretization &discretization, const Vector &state) const {
  constexpr std::size_t n = 200;
  const Space &space = discretization.space;
  std::vector<Vector> inputs;
  for (const double *field : discretization.fields(state))
    inputs.emplace_back(n, parallel::sum(weighted_sum(space.mass(), field)) / space.volume());
  Vector &distances = inputs.emplace_back(n);
  for (std::size_t k = 0; k < n; ++k)
    distances[k] = parameters.reach * (static_cast<double>(k) + 0.5) / n;
  std::array<Vector, 3> middle;
  for (int d = 0; d < 3; ++d)
    middle[d].assign(n, between(space.domain().bounds.lower[d], space.domain().bounds.upper[d], 0.5));
  std::vector<Vector> results(parameters.nucleus.size(), Vector(n));
  const std::vector<double *> arrays = pointers_to(inputs);
  values.evaluate(middle, parameters.during[0], {arrays.begin(), arrays.end()}, pointers_to(results));

  for (std::size_t r = 0; r < results.size(); ++r) {
    const std::size_t field = parameters.nucleus[r].first;
    const double old = inputs[field].front();
    const Range range = range_of(results[r].data(), n);
    const double added = std::max(range.highest - old, old - range.lowest);
    double mass = 0, room = 0, deepest = 0;
    for (std::size_t k = 0; k < n; ++k) {
      const double shell = std::pow(static_cast<double>(k) + 0.5, space.domain().dimension - 1);
      const double shape = depletion(distances[k] / parameters.reach, results[r][k] - old, added);
      mass += shell * (results[r][k] - old);
      room += shell * shape;
      deepest = std::max(deepest, shape);
    }
    if (is_conserved(model.fields[field]) && added > noticeable * range.magnitude() &&
        std::abs(mass) / room * deepest > deepest_expected * added)
      throw InputError(no_room(parameters, model.fields[field].name, "the Nucleus"));
  }
}

std::vector<std::size_t> Nucleus::choose_fields(const Discretization &discretization, const Ball &ball,
                                                const Vector &state) const {
  std::vector<std::size_t> fields(model.fields.size());
  std::iota(fields.begin(), fields.end(), 0);
  const GrainParameters &grains = model.grains;
  const auto own = std::find_if(parameters.nucleus.begin(), parameters.nucleus.end(),
                                [&](const auto &entry) { return grains.is_moved(entry.first); });
  if (own == parameters.nucleus.end())
    return fields;
  // Tails below this tie, so that rounding errors do not choose.
  Vector heights(grains.moved.size(), 1e-4);
  for (std::size_t k = 0; k < heights.size(); ++k)
    for (const int node : ball.nodes)
      heights[k] =
          std::max(heights[k], discretization.field(state, grains.moved[k])[node] / grains.threshold);
  parallel::max(heights);
  const auto least = std::min_element(heights.begin(), heights.end());
  if (*least > GrainSurvey::touching)
    throw RunError(text("no field is free for ", ball.description, ". It needs at least ", heights.size() + 1,
                        " fields, and has ", heights.size(),
                        "; list more in Model/Fields and Model/Grains, or shorten Nucleation/Reach"));
  std::swap(fields[own->first], fields[grains.moved[least - heights.begin()]]);
  return fields;
}

void Nucleus::place(const Discretization &discretization, const ConservedTotals &totals,
                    const NucleationEvent &event, Vector &state) {
  const Space &space = discretization.space;
  Ball ball;
  ball.description =
      text("the nucleus at ", point_text(event.position, model.n_coordinates()), " and t = ", event.time);
  Vector distances(space.size());
  for (std::size_t i = 0; i < space.size(); ++i)
    if (distances[i] = space.domain().distance(space.position(i), event.position);
        distances[i] <= parameters.reach) {
      ball.nodes.push_back(static_cast<int>(i));
      ball.distances.push_back(distances[i]);
    }
  if (!parallel::any(!ball.nodes.empty()))
    warnings.emplace("missed", ball.description + " has no node within its Reach, so it changes nothing; "
                                                  "refine the mesh, or set Adaptivity/Extra refinements");

  const std::vector<std::size_t> fields = choose_fields(discretization, ball, state);
  std::vector<const double *> arrays;
  arrays.reserve(fields.size() + 1);
  for (const std::size_t field : fields)
    arrays.push_back(discretization.field(state, field));
  arrays.push_back(distances.data());
  const std::vector<Vector> results = values.evaluate_at(ball.nodes, space, event.time, arrays);
  const bool has_masses = std::any_of(model.fields.begin(), model.fields.end(), is_conserved);
  const Vector before = has_masses ? state : Vector();
  parallel::together([&] {
    for (std::size_t r = 0; r < results.size(); ++r) {
      const std::size_t named = parameters.nucleus[r].first;
      if (const std::size_t bad = first_not_finite(results[r].data(), results[r].size());
          bad < results[r].size())
        throw RunError(text(parameters.nucleus_key.location(), ": `", model.fields[named].name,
                            "` is not finite at the distance ", ball.distances[bad], " from ",
                            ball.description, "; guard the formula with if()"));
      for (std::size_t k = 0; k < ball.nodes.size(); ++k)
        discretization.field(state, fields[named])[ball.nodes[k]] = results[r][k];
    }
  });
  if (has_masses)
    keep_masses(discretization, totals, ball, before, state);
}

void Nucleus::keep_masses(const Discretization &discretization, const ConservedTotals &totals,
                          const Ball &ball, const Vector &before, Vector &state) {
  const Vector placed = state;
  std::map<std::size_t, Vector> shapes;
  for (std::size_t f = 0; f < model.fields.size(); ++f) {
    if (!is_conserved(model.fields[f]))
      continue;
    const double *old = discretization.field(before, f), *now = discretization.field(placed, f);
    const double largest = largest_change(ball.nodes, old, now);
    Vector &shape = shapes.emplace(discretization.layout.block_of(f), discretization.n_nodes()).first->second;
    for (std::size_t k = 0; k < ball.nodes.size(); ++k) {
      const int node = ball.nodes[k];
      shape[node] = depletion(ball.distances[k] / parameters.reach, now[node] - old[node], largest);
    }
  }
  totals.keep(discretization, before, shapes, state);
  for (std::size_t f = 0; f < model.fields.size(); ++f)
    if (is_conserved(model.fields[f]))
      judge_depletion(discretization, ball, f, before, placed, state);
}

void Nucleus::judge_depletion(const Discretization &discretization, const Ball &ball, std::size_t field,
                              const Vector &before, const Vector &placed, const Vector &after) {
  const std::string &name = model.fields[field].name;
  const double *old = discretization.field(before, field), *first = discretization.field(placed, field),
               *last = discretization.field(after, field);
  const std::vector<Range> ranges = block_ranges(discretization, {first, last});
  const double least = noticeable * ranges[0].magnitude();
  const double added = largest_change(ball.nodes, old, first);
  if (added > least && largest_change(ball.nodes, first, last) > deepest_tolerated * added)
    throw RunError(no_room(parameters, name, ball.description));
  if (ranges[0].lowest >= 0 && ranges[1].lowest < -least)
    warnings.emplace("depleted", text(ball.description, " has taken its mass from around it, where `", name,
                                      "` falls to ", rounded(ranges[1].lowest),
                                      "; if it must not be negative, raise Nucleation/Reach"));
}

} // namespace phasefield
