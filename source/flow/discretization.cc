#include <phasefield/flow/discretization.h>

#include <phasefield/base/text.h>
#include <phasefield/space/stiffness.h>

namespace phasefield {

Discretization::Discretization(const Model &model, const Forest &forest, int degree)
    : model(model), space(forest, degree) {
  const auto add_walls = [&](const BoundaryData &data) {
    for (const BoundaryData::Entry &entry : data.entries)
      walls.emplace(&entry, space.wall_nodes(faces_of(entry, space.domain())));
  };
  add_walls(model.wall_energy);
  for (const Field &field : model.fields) {
    blocks.push_back(blocks.back() + (field.is_conserved ? 2 : 1));
    add_walls(field.dirichlet);
    add_walls(field.flux);
  }
}

std::vector<const double *> Discretization::fields(const Vector &state) const {
  std::vector<const double *> pointers(model.fields.size());
  for (std::size_t f = 0; f < pointers.size(); ++f)
    pointers[f] = field(state, f);
  return pointers;
}

Hierarchy &Discretization::hierarchy() const {
  if (!matrices) {
    std::function<Coarsening()> lower_degree;
    if (space.reference().degree > 1)
      lower_degree = [this] { return linear_elements(space); };
    matrices = std::make_unique<Hierarchy>(assemble_stiffness(space.domain(), space.cells(), space.nodes()),
                                           space.mass(), lower_degree);
  }
  return *matrices;
}

std::string Discretization::describe_node(const Vector &state, std::size_t node) const {
  std::vector<std::string> values;
  for (std::size_t f = 0; f < std::min<std::size_t>(model.fields.size(), 6); ++f)
    values.push_back(text(model.fields[f].name, " = ", field(state, f)[node]));
  return point_text(space.position(node), space.domain().n_coordinates()) + ", where " + joined(values);
}

} // namespace phasefield
