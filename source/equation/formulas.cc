#include <phasefield/equation/formulas.h>

namespace phasefield {

Formulas::Formulas(const std::vector<Expression> &formulas, const std::vector<std::string> &array_names,
                   const std::vector<std::string> &scalar_names)
    : n_results(formulas.size()) {
  std::vector<std::string> names{"x", "y", "z", "t"};
  names.insert(names.end(), array_names.begin(), array_names.end());
  names.insert(names.end(), scalar_names.begin(), scalar_names.end());
  program = Program(formulas, names);
}

void Formulas::evaluate(const std::array<Vector, 3> &coordinates, double time,
                        const std::vector<const double *> &arrays, const std::vector<double *> &results,
                        const Vector &scalars) const {
  if (coordinates[0].empty() || n_results == 0)
    return;
  std::vector<Program::Input> inputs;
  inputs.reserve(n_leading_inputs + arrays.size());
  for (const Vector &coordinate : coordinates)
    inputs.push_back({coordinate.data(), false});
  inputs.push_back({&time, true});
  for (const double *array : arrays)
    inputs.push_back({array, false});
  for (const double &scalar : scalars)
    inputs.push_back({&scalar, true});
  program.evaluate(coordinates[0].size(), inputs, results);
}

std::vector<Vector> Formulas::evaluate_at(const std::vector<int> &nodes, const Space &space, double time,
                                          const std::vector<const double *> &arrays) const {
  const auto pick = [&](const double *all) {
    Vector picked(nodes.size());
    for (std::size_t k = 0; k < nodes.size(); ++k)
      picked[k] = all[nodes[k]];
    return picked;
  };
  std::array<Vector, 3> coordinates;
  for (int d = 0; d < 3; ++d)
    coordinates[d] = pick(space.coordinates()[d].data());
  std::vector<Vector> picked(arrays.size());
  std::vector<const double *> inputs(arrays.size());
  for (std::size_t a = 0; a < arrays.size(); ++a)
    if (uses(a)) {
      picked[a] = pick(arrays[a]);
      inputs[a] = picked[a].data();
    }
  std::vector<Vector> results(n_results, Vector(nodes.size()));
  evaluate(coordinates, time, inputs, pointers_to(results));
  return results;
}

std::size_t first_not_finite(const double *values, std::size_t n) {
  return all_finite(values, n)
             ? n
             : std::find_if(values, values + n, [](double v) { return !std::isfinite(v); }) - values;
}

} // namespace phasefield
