#include <phasefield/adapt/material_formulas.h>

#include <phasefield/model/elasticity.h>

namespace phasefield {

MaterialFormulas::MaterialFormulas(const Model &model) {
  if (!model.elasticity)
    return;
  std::vector<Expression> found;
  for (const Expression &formula : model.elasticity->formulas_in_domain())
    if ((formula.depends_on("x") || formula.depends_on("y") || formula.depends_on("z")) &&
        std::none_of(found.begin(), found.end(),
                     [&](const Expression &known) { return known.is_same_as(formula); }))
      found.push_back(formula);
  n_formulas = found.size();
  formulas = Formulas(found, model.field_names());
}

std::vector<Vector> MaterialFormulas::evaluate(const std::array<Vector, 3> &coordinates, double time,
                                               const std::vector<const double *> &fields) const {
  std::vector<Vector> values(n_formulas, Vector(coordinates[0].size()));
  formulas.evaluate(coordinates, time, fields, pointers_to(values));
  return values;
}

} // namespace phasefield
