#include <phasefield/adapt/held_walls.h>

namespace phasefield {

HeldWalls::HeldWalls(const Model &model) {
  for (std::size_t f = 0; f < model.fields.size(); ++f)
    for (const BoundaryData *data : {&model.fields[f].dirichlet, &model.fields[f].reservoir})
      for (const BoundaryData::Entry &entry : data->entries)
        if (model.fields[f].equation == Equation::cahn_hilliard)
          constraints.push_back(&entry);
        else
          others.push_back({f, &entry, Formulas({entry.formula}, {})});
}

void HeldWalls::mark_constraints(const Discretization &discretization, Vector &marks) const {
  for (const BoundaryData::Entry *entry : constraints)
    for (const int node : discretization.boundary(*entry).nodes)
      marks[node] = 1;
}

void HeldWalls::mark_jumps(const Discretization &discretization, const FieldScales &scales, double share,
                           double time, const Vector &state, Vector &marks) const {
  for (const auto &[field, entry, value] : others) {
    const std::vector<int> &nodes = discretization.boundary(*entry).nodes;
    const Vector held = value.evaluate_at(nodes, discretization.space, time, {})[0];
    for (std::size_t k = 0; k < nodes.size(); ++k)
      if (std::abs(held[k] - discretization.field(state, field)[nodes[k]]) > share * scales.of(field))
        marks[nodes[k]] = 1;
  }
}

} // namespace phasefield
