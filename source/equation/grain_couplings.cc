#include <phasefield/equation/grain_couplings.h>

namespace phasefield {
namespace {

/// Of the threshold of a grain: a field with less is absent.
constexpr double present_share = 1e-3;

} // namespace

GrainCouplings::GrainCouplings(const Linearization &linearization)
    : blocks(linearization.form.grain_blocks),
      least_value(present_share * linearization.form.grain_threshold),
      coupling_of(blocks.size() * blocks.size(), -1), couplings(linearization.grain_couplings.size()) {
  const std::vector<std::string> names = variable_names(linearization.form.layout.block_names());
  const auto place_of = [&](std::size_t block) {
    return std::find(blocks.begin(), blocks.end(), block) - blocks.begin();
  };
  for (const auto &[first, second, formula] : linearization.grain_couplings) {
    const auto [low, high] = std::minmax({place_of(first), place_of(second)});
    coupling_of[low * blocks.size() + high] = static_cast<int>(formulas.size());
    formulas.emplace_back(std::vector{formula}, names);
  }
}

std::optional<std::size_t> GrainCouplings::evaluate(const StateOperands &operands, double time) {
  if (couplings.empty())
    return {};
  const Space &space = operands.discretization.space;
  const std::vector<const double *> inputs = operands.at_nodes();
  static_assert(max_fields <= 64);
  std::vector<std::uint64_t> present(space.size());
  for (std::size_t k = 0; k < blocks.size(); ++k) {
    const double *u = inputs[blocks[k] * all_operands.size()];
    for (std::size_t i = 0; i < present.size(); ++i)
      present[i] |= static_cast<std::uint64_t>(std::abs(u[i]) > least_value) << k;
  }
  for (Values &coupling : couplings)
    coupling.nodes.clear();
  for (std::size_t i = 0; i < present.size(); ++i)
    for (std::uint64_t rest = present[i]; rest != 0; rest &= rest - 1)
      for (std::uint64_t later = rest & (rest - 1); later != 0; later &= later - 1)
        if (const int c = coupling_of[__builtin_ctzll(rest) * blocks.size() + __builtin_ctzll(later)]; c >= 0)
          couplings[c].nodes.push_back(static_cast<int>(i));

  for (std::size_t c = 0; c < couplings.size(); ++c) {
    auto &[nodes, values] = couplings[c];
    values = std::move(formulas[c].evaluate_at(nodes, space, time, inputs).front());
    if (const std::size_t bad = first_not_finite(values.data(), values.size()); bad < values.size())
      return nodes[bad];
  }
  return {};
}

} // namespace phasefield
