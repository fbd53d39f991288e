#include <phasefield/adapt/material_formulas.h>

#include <phasefield/model/elasticity.h>
#include <phasefield/model/spatial_patterns.h>

namespace phasefield {

MaterialFormulas::MaterialFormulas(const Model &model) {
  if (!model.elasticity)
    return;
  std::vector<Expression> found;
  const auto add = [&](const std::vector<Expression> &given, const std::vector<std::string> &walls) {
    for (const Expression &pattern : spatial_patterns(given)) {
      found.push_back(pattern);
      places.push_back({walls, pattern});
    }
  };
  add(model.elasticity->formulas_in_domain(), {});
  for (const auto *walls : {&model.elasticity->held_walls, &model.elasticity->loaded_walls})
    for (const Elasticity::Wall &wall : *walls)
      for (const std::optional<Expression> &component : wall.components)
        add({component.value_or(0)}, wall.names);
  formulas = Formulas(found, model.field_names());
}

std::vector<Vector> MaterialFormulas::evaluate(const std::array<Vector, 3> &coordinates, double time,
                                               const std::vector<const double *> &fields) const {
  std::vector<Vector> values(places.size(), Vector(coordinates[0].size()));
  formulas.evaluate(coordinates, time, fields, pointers_to(values));
  for (Vector &array : values)
    for (double &value : array)
      value = std::isfinite(value) ? value : 0;
  return values;
}

void MaterialFormulas::raise(std::size_t formula, const Space &space, const Vector &values,
                             Vector &indicators) const {
  const FaceSet faces = faces_of(places[formula], space.domain());
  for (std::size_t c = 0; c < values.size(); ++c) {
    const Cell &cell = space.cells()[c];
    bool acts = places[formula].names.empty();
    for (int face = 0; face < 2 * space.domain().dimension; ++face)
      acts = acts || (faces[6 * cell.tree + face] && touches_tree_face(cell, face));
    if (acts)
      indicators[c] = std::max(indicators[c], values[c]);
  }
}

} // namespace phasefield
