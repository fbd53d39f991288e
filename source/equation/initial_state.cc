#include <phasefield/equation/initial_state.h>

#include <phasefield/base/errors.h>
#include <phasefield/base/parallel.h>
#include <phasefield/base/text.h>
#include <phasefield/data/initial_data.h>

namespace phasefield {

InitialState::InitialState(const Model &model, const Domain &domain) : model(model), domain(domain) {
  std::size_t n_grain_fields = 0;
  for (const Field &field : model.fields) {
    Start &start = starts.emplace_back();
    start.formula = Formulas({field.initial_condition}, {"noise", "data", "voronoi"});
    start.inputs[0] = Noise(model.seed, field.name, domain.bounds);
    if (start.formula.uses(1))
      parallel::together([&] {
        try {
          start.inputs[1] = read_initial_data(field.initial_data, field.name, domain.bounds);
        } catch (const InputError &error) {
          throw InputError(field.data_key.location() + ": " + error.what());
        }
      });
    if (start.formula.uses(2))
      start.inputs[2] = [this, own = n_grain_fields++](const Point &point) {
        return grains->signed_distance(own, point);
      };
  }
  if (n_grain_fields > 0)
    grains.emplace(model.seed, model.n_voronoi_grains, n_grain_fields, domain.bounds, domain.periodic);
}

void InitialState::evaluate(std::size_t field, const std::array<Vector, 3> &coordinates,
                            double *values) const {
  const Start &start = starts[field];
  const Field &described = model.fields[field];
  const std::size_t n = coordinates[0].size();
  const auto point = [&](std::size_t i) {
    return Point{coordinates[0][i], coordinates[1][i], coordinates[2][i]};
  };
  std::array<Vector, 3> inputs;
  try {
    for (std::size_t k = 0; k < inputs.size(); ++k)
      for (std::size_t i = 0; i < n && start.formula.uses(k); ++i)
        inputs[k].push_back(start.inputs[k](point(i)));
  } catch (const InputError &error) {
    throw InputError(described.data_key.location() + ": " + error.what());
  }
  start.formula.evaluate(coordinates, 0, {inputs[0].data(), inputs[1].data(), inputs[2].data()}, {values});
  if (const std::size_t bad = first_not_finite(values, n); bad < n)
    throw InputError(
        text((described.initial_key.given() ? described.initial_key : described.exact_key).location(),
             ": is ", std::isnan(values[bad]) ? "not a number" : "infinite", " at ",
             point_text(point(bad), domain.n_coordinates()), "; mend the formula, or guard it with if()"));
}

Vector InitialState::on(const Discretization &discretization) const {
  Vector state(discretization.state_size());
  parallel::together([&] {
    for (std::size_t f = 0; f < starts.size(); ++f)
      evaluate(f, discretization.space.coordinates(), discretization.field(state, f));
  });
  return state;
}

void set_exact_solution(const Discretization &discretization, double time, Vector &state) {
  for (std::size_t f = 0; f < discretization.model.fields.size(); ++f)
    if (const auto &exact = discretization.model.fields[f].exact_solution)
      Formulas({*exact}, {})
          .evaluate(discretization.space.coordinates(), time, {}, {discretization.field(state, f)});
}

} // namespace phasefield
