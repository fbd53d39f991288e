#include <phasefield/equation/state_operands.h>

#include <phasefield/base/parallel.h>

namespace phasefield {

StateOperands::StateOperands(const Discretization &discretization, const Vector &state, const Vector &rates)
    : discretization(discretization), state(state), rates(rates),
      known(discretization.layout.n_blocks() * all_operands.size()) {}

std::vector<const double *> StateOperands::at_nodes() const {
  std::vector<const double *> arrays;
  for (std::size_t b = 0; b < discretization.layout.n_blocks(); ++b)
    for (const Operand operand : all_operands)
      arrays.push_back(discretization.block(operand == Operand::rate ? rates : state, b));
  return arrays;
}

std::vector<const double *> StateOperands::in_cells(const Formulas &formulas) {
  std::vector<const double *> arrays(known.size());
  for (std::size_t v = 0; v < known.size(); ++v)
    if (formulas.uses(v))
      arrays[v] = in_cells(v);
  return arrays;
}

const double *StateOperands::in_cells(std::size_t v) {
  const CellQuadrature &quadrature = discretization.quadrature();
  const std::size_t block = v / all_operands.size();
  const Operand operand = all_operands[v % all_operands.size()];
  const double *nodal = discretization.block(operand == Operand::rate ? rates : state, block);
  if (!known[v] && (operand == Operand::value || operand == Operand::rate))
    known[v] = quadrature.evaluate(nodal);
  else if (!known[v]) {
    std::array<CellValues, 3> gradient;
    quadrature.evaluate_gradient(nodal, gradient);
    if (!discretization.layout.is_displacement(block))
      add_shift(gradient_offset(discretization.layout.blocks()[block].field), nullptr, quadrature.size(),
                gradient[0].data());
    for (int d = 0; d < 3; ++d)
      known[block * all_operands.size() + 1 + d] = std::move(gradient[d]);
  }
  known[v]->resize(quadrature.size());
  return known[v]->data();
}

Integral::Integral(const Expression &integrand, const FieldLayout &layout,
                   const std::vector<std::string> &scalar_names) {
  const SplitSum parts(integrand);
  const std::vector<std::string> names = variable_names(layout.block_names());
  if (!parts.without_gradients.is_zero())
    at_nodes = Formulas({parts.without_gradients}, names, scalar_names);
  if (!parts.with_gradients.is_zero())
    in_cells = Formulas({parts.with_gradients}, names, scalar_names);
}

double Integral::local_part(StateOperands &operands, double time, const Vector &scalars) const {
  const Space &space = operands.discretization.space;
  double sum = 0;
  if (at_nodes) {
    Vector values(space.size());
    at_nodes->evaluate(space.coordinates(), time, operands.at_nodes(), {values.data()}, scalars);
    sum += weighted_sum(space.mass(), values.data());
  }
  if (in_cells) {
    const CellQuadrature &quadrature = operands.discretization.quadrature();
    CellValues values(quadrature.size());
    in_cells->evaluate(quadrature.coordinates(), time, operands.in_cells(*in_cells), {values.data()},
                       scalars);
    sum += quadrature.integral(values);
  }
  return sum;
}

SourceMeans::SourceMeans(const Functionals &means, const FieldLayout &layout) : calls(means) {
  for (const Functional &mean : means) {
    integrals.emplace_back(mean.formula, layout, names);
    names.push_back(mean.variable);
  }
}

Vector SourceMeans::evaluate(StateOperands &operands, double time) const {
  Vector values;
  for (std::size_t k = 0; k < integrals.size(); ++k)
    values.push_back(parallel::sum(integrals[k].local_part(operands, time, values)) /
                     divisor_of(calls[k], operands.discretization.space));
  return values;
}

} // namespace phasefield
