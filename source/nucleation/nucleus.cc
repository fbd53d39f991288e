#include <phasefield/nucleation/nucleus.h>

#include <phasefield/base/errors.h>
#include <phasefield/base/parallel.h>
#include <phasefield/base/text.h>
#include <phasefield/equation/field_scales.h>
#include <phasefield/grains/grain_survey.h>

#include <numeric>

namespace phasefield {
namespace {

/// Of a field's magnitude: a smaller change is not worth a word.
constexpr double noticeable = 1e-3;

Formulas formulas_of(const NucleationParameters &parameters, const Model &model) {
  std::vector<Expression> formulas;
  formulas.reserve(parameters.nucleus.size());
  for (const auto &[field, formula] : parameters.nucleus)
    formulas.push_back(formula);
  std::vector<std::string> names = model.field_names();
  names.emplace_back("distance");
  return {formulas, names};
}

/// A field that nothing carries, such as a marker, has no mass to keep.
bool is_conserved(const Field &field) {
  return field.equation == Equation::cahn_hilliard || field.has_fixed_integral ||
         (field.equation == Equation::diffusion && (!field.diffusivity.is_zero() || !field.current.empty()));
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
  // Each shape vanishes smoothly at the reach, and where the nucleus has changed its field most.
  std::map<std::size_t, Vector> shapes;
  for (std::size_t f = 0; f < model.fields.size(); ++f) {
    if (!is_conserved(model.fields[f]))
      continue;
    const double *old = discretization.field(before, f), *now = discretization.field(placed, f);
    const double largest = largest_change(ball.nodes, old, now);
    Vector &shape = shapes.emplace(discretization.layout.block_of(f), discretization.n_nodes()).first->second;
    for (std::size_t k = 0; k < ball.nodes.size(); ++k) {
      const int node = ball.nodes[k];
      const double share = largest > 0 ? std::abs(now[node] - old[node]) / largest : 0;
      shape[node] = std::pow(1 - std::pow(ball.distances[k] / parameters.reach, 4), 3) *
                    (std::pow(1 - share, 2) + std::numeric_limits<double>::epsilon());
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
  if (added > least && largest_change(ball.nodes, first, last) > 0.9 * added)
    throw RunError(text(parameters.reach_key.location(), ": `", name, "` is conserved, and ",
                        ball.description,
                        " leaves no room within this distance from which to take its mass; raise it to "
                        "several radii of the nucleus"));
  if (ranges[0].lowest >= 0 && ranges[1].lowest < -least)
    warnings.emplace("depleted", text(ball.description, " has taken its mass from around it, where `", name,
                                      "` falls to ", rounded(ranges[1].lowest),
                                      "; if it must not be negative, raise Nucleation/Reach"));
}

} // namespace phasefield
