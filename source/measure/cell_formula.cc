#include <phasefield/measure/cell_formula.h>

#include <phasefield/model/weak_form.h>

namespace phasefield {
namespace {

constexpr int least_grid_degree = 3;

} // namespace

CellFormula::CellFormula(const Expression &formula, const std::vector<std::string> &array_names) {
  std::set<std::string> unclaimed = formula.variables();
  std::vector<std::string> inputs;
  const auto claim = [&](const std::string &name, const CellFields::Operand &operand) {
    if (unclaimed.erase(name) == 0)
      return;
    inputs.push_back(name);
    operands.push_back(operand);
  };
  for (int d = 0; d < 3; ++d)
    claim(std::string(1, "xyz"[d]), {{}, d});
  for (std::size_t a = 0; a < array_names.size(); ++a)
    claim(array_names[a], {a, {}});
  const std::size_t n_values = inputs.size();
  for (std::size_t a = 0; a < array_names.size(); ++a)
    for (int d = 0; d < 3; ++d)
      claim(variable_name(array_names[a], gradient_operand(d)), {a, d});
  is_linear = inputs.size() == n_values && formula.is_affine_in({inputs.begin(), inputs.end()});
  is_operand = inputs.size() == 1 && formula.is_same_as(Expression::variable(inputs[0]));
  scalar_names.assign(unclaimed.begin(), unclaimed.end());
  inputs.insert(inputs.end(), unclaimed.begin(), unclaimed.end());
  program = Program({formula}, inputs);
}

bool CellFormula::is_continuous(const Domain &domain) const {
  return std::none_of(operands.begin(), operands.end(), [&](const CellFields::Operand &operand) {
    return operand.direction && (operand.array || domain.periodic[*operand.direction]);
  });
}

void CellFormula::bind(const CellFields &fields, const Scalars &scalars) {
  bound_fields = &fields;
  scalar_values.clear();
  for (const std::string &name : scalar_names)
    scalar_values.push_back(scalars.at(name));
  has_node_values = has_grid_values = has_node_signs = false;
}

void CellFormula::evaluate(std::size_t n, const std::vector<const double *> &operand_values,
                           double *result) const {
  std::vector<Program::Input> inputs;
  inputs.reserve(operand_values.size() + scalar_values.size());
  for (const double *values : operand_values)
    inputs.push_back({values, false});
  for (const double &value : scalar_values)
    inputs.push_back({&value, true});
  if (n > 0)
    program.evaluate(n, inputs, {result});
}

const CellTable &CellFormula::at_nodes() {
  if (is_operand)
    return fields().at_nodes(operands[0]);
  if (std::exchange(has_node_values, true))
    return node_values;
  std::vector<const double *> inputs;
  inputs.reserve(operands.size());
  for (const CellFields::Operand &operand : operands)
    inputs.push_back(fields().at_nodes(operand).data());
  node_values.resize(fields().space.cells().size(), fields().space.reference().n_nodes);
  evaluate(node_values.size(), inputs, node_values.data());
  return node_values;
}

const SignTable &CellFormula::signs_at_nodes() {
  if (!std::exchange(has_node_signs, true))
    node_signs.assign(at_nodes());
  return node_signs;
}

Vector CellFormula::at_owned_nodes(const std::vector<const double *> &arrays) const {
  std::vector<const double *> inputs;
  inputs.reserve(operands.size());
  for (const auto &[array, direction] : operands)
    inputs.push_back(array ? arrays[*array] : fields().space.coordinates()[direction.value_or(0)].data());
  Vector result(fields().space.size());
  evaluate(result.size(), inputs, result.data());
  return result;
}

void CellFormula::at_points(const std::vector<CellPoint> &points, Vector &values) {
  const std::size_t n = points.size();
  // The operands by point, then all of one point.
  scratch.resize((n + 1) * operands.size());
  double *own = scratch.data() + n * operands.size();
  for (std::size_t i = 0; i < n; ++i) {
    fields().at_point(points[i], operands, own);
    for (std::size_t k = 0; k < operands.size(); ++k)
      scratch[k * n + i] = own[k];
  }
  std::vector<const double *> inputs(operands.size());
  for (std::size_t k = 0; k < operands.size(); ++k)
    inputs[k] = scratch.data() + k * n;
  values.resize(n);
  evaluate(n, inputs, values.data());
}

const LagrangeBasis &CellFormula::grid() const {
  static const LagrangeBasis least(ReferenceCell(1, least_grid_degree).lobatto.points);
  return is_linear || fields().basis.size >= least.size ? fields().basis : least;
}

const CellTable &CellFormula::on_grid() {
  const LagrangeBasis &line = grid();
  if (&line == &fields().basis)
    return at_nodes();
  if (std::exchange(has_grid_values, true))
    return grid_values;
  const std::vector<Point> units =
      tensor_points({line.points.begin(), line.points.begin() + line.size}, fields().dimension);
  std::vector<CellPoint> points(units.size());
  std::vector<Vector> in_cells(fields().space.cells().size());
  for (std::size_t cell = 0; cell < in_cells.size(); ++cell) {
    for (std::size_t k = 0; k < units.size(); ++k)
      points[k] = {cell, units[k]};
    at_points(points, in_cells[cell]);
  }
  grid_values.assign(in_cells.size(), static_cast<int>(units.size()),
                     [&](std::size_t cell, int point) { return in_cells[cell][point]; });
  return grid_values;
}

const SignTable &CellFormula::signs_on_grid() {
  if (&grid() == &fields().basis)
    return signs_at_nodes();
  grid_signs.assign(on_grid());
  return grid_signs;
}

} // namespace phasefield
