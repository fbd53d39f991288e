#include <phasefield/equation/initial_state.h>

#include <phasefield/base/errors.h>
#include <phasefield/base/parallel.h>
#include <phasefield/base/text.h>
#include <phasefield/data/spatial_data.h>
#include <phasefield/model/data_files.h>

namespace phasefield {
namespace {

Formulas starting_formula(const Expression &formula) {
  return {{formula}, {"noise", "data", "voronoi"}};
}

std::function<double(const Point &)> read_data(const Field &field, const DomainExtent &extent,
                                               std::vector<Remarks> &remarks) {
  const std::string place = field.data_key.location() + ": " + field.initial_data.string() + ": ";
  try {
    const std::shared_ptr<SpatialData> data = read_spatial_data(field.initial_data, field.name);
    remarks.push_back(data->place(extent.bounds, extent.n_coordinates, extent.contains)
                          .about(text("Initial data of `", field.name, "` (",
                                      field.initial_data.filename().string(), ")")));
    return [data, place](const Point &point) {
      const double value = data->value(point);
      if (std::isnan(value))
        throw InputError(place + data->explain_gap(point));
      return value;
    };
  } catch (const InputError &error) {
    throw InputError(place + error.what());
  }
}

Point point_of(const std::array<Vector, 3> &coordinates, std::size_t i) {
  return {coordinates[0][i], coordinates[1][i], coordinates[2][i]};
}

} // namespace

InitialState::InitialState(const Model &model, const Domain &domain) : model(model), domain(domain) {
  int n_grain_fields = 0;
  for (const Field &field : model.fields) {
    Start &start = starts.emplace_back();
    start.formula = starting_formula(field.initial_condition);
    start.inputs[0] = Noise(model.seed, field.name, domain.bounds);
    if (start.formula.uses(1))
      parallel::together([&] { start.inputs[1] = read_data(field, *model.extent, remarks); });
    if (start.formula.uses(2))
      start.inputs[2] = [this, own = n_grain_fields++](const Point &point) {
        return grains->signed_distance(own, point);
      };
  }
  if (model.grains.map_key.given())
    parallel::together([&] { grains = read_grain_map(model.grains, *model.extent); });
  else if (n_grain_fields > 0)
    grains = make_voronoi_grains(model.grains, model.seed, *model.extent);
  if (grains && grains->remarks)
    remarks.push_back(*grains->remarks);
}

void InitialState::evaluate(std::size_t field, const Formulas &formula,
                            const std::array<Vector, 3> &coordinates, double *values) const {
  std::array<Vector, 3> inputs;
  for (std::size_t k = 0; k < inputs.size(); ++k)
    for (std::size_t i = 0; i < coordinates[0].size() && formula.uses(k); ++i)
      inputs[k].push_back(starts[field].inputs[k](point_of(coordinates, i)));
  formula.evaluate(coordinates, 0, {inputs[0].data(), inputs[1].data(), inputs[2].data()}, {values});
}

void InitialState::evaluate(std::size_t field, const std::array<Vector, 3> &coordinates,
                            double *values) const {
  evaluate(field, starts[field].formula, coordinates, values);
  const Field &described = model.fields[field];
  const std::size_t n = coordinates[0].size();
  if (const std::size_t bad = first_not_finite(values, n); bad < n)
    throw InputError(
        text((described.initial_key.given() ? described.initial_key : described.exact_key).location(),
             ": is ", std::isnan(values[bad]) ? "not a number" : "infinite", " at ",
             point_text(point_of(coordinates, bad), domain.n_coordinates()),
             "; mend the formula, or guard it with if()"));
}

Vector InitialState::on(const Discretization &discretization) const {
  Vector state(discretization.state_size());
  parallel::together([&] {
    for (std::size_t f = 0; f < starts.size(); ++f)
      evaluate(f, discretization.space.coordinates(), discretization.field(state, f));
  });
  return state;
}

InitialState::Report InitialState::report(const Discretization &discretization) const {
  Report report{remarks, {}};
  Vector arguments(discretization.n_nodes());
  for (std::size_t f = 0; f < starts.size() && !arguments.empty(); ++f)
    for (const DataFiles::TableCall &call : model.files->table_calls({model.fields[f].initial_condition})) {
      evaluate(f, starting_formula(call.argument), discretization.space.coordinates(), arguments.data());
      const auto [lowest, highest] = std::minmax_element(arguments.begin(), arguments.end());
      report.table_arguments.emplace_back(call.table, Interval{*lowest, *highest});
    }
  return report;
}

void set_exact_solution(const Discretization &discretization, double time, Vector &state) {
  for (std::size_t f = 0; f < discretization.model.fields.size(); ++f)
    if (const auto &exact = discretization.model.fields[f].exact_solution)
      Formulas({*exact}, {})
          .evaluate(discretization.space.coordinates(), time, {}, {discretization.field(state, f)});
}

} // namespace phasefield
