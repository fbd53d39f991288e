#include <phasefield/model/field_layout.h>

#include <phasefield/model/elasticity.h>

namespace phasefield {

FieldLayout::FieldLayout(const Model &model) {
  for (std::size_t f = 0; f < model.fields.size(); ++f) {
    const Field &field = model.fields[f];
    all.push_back({field.name, f, false});
    if (field.equation == Equation::cahn_hilliard)
      all.push_back({field.potential_name(), f, true});
    first_blocks.push_back(all.size());
  }
  for (int c = 0; model.elasticity && c < model.elasticity->n_components; ++c)
    all.push_back({Elasticity::unknown_name(c), n_fields(), false});
}

std::vector<std::string> FieldLayout::displacement_names() const {
  const std::vector<std::string> names = block_names();
  return {names.end() - n_components(), names.end()};
}

std::vector<std::string> FieldLayout::block_names() const {
  std::vector<std::string> names;
  names.reserve(all.size());
  for (const Block &block : all)
    names.push_back(block.name);
  return names;
}

std::optional<std::size_t> FieldLayout::potential_of(std::size_t field) const {
  const std::size_t next = first_blocks[field] + 1;
  return next < first_blocks[field + 1] ? std::optional(next) : std::nullopt;
}

} // namespace phasefield
