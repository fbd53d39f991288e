#include <phasefield/measure/cell_formula.h>

#include <phasefield/model/weak_form.h>

namespace phasefield {
namespace {

constexpr int least_grid_degree = 3;
/// So many values are computed at a time, which keeps the gradients in the cache.
constexpr std::size_t chunk_size = 1024;

std::size_t batches_in_chunk(int n_nodes) {
  return std::max<std::size_t>(1, chunk_size / (n_nodes * batch_size));
}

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
  is_operand = n_values == 1 && inputs.size() == 1 && formula.is_same_as(Expression::variable(inputs[0]));
  scalar_names.assign(unclaimed.begin(), unclaimed.end());
  inputs.insert(inputs.end(), unclaimed.begin(), unclaimed.end());
  program = Program({formula}, inputs);
}

bool CellFormula::is_continuous() const {
  const Domain &domain = fields().space.domain();
  return std::none_of(operands.begin(), operands.end(), [&](const CellFields::Operand &operand) {
    return operand.array ? operand.direction || !fields().is_nodal(*operand.array)
                         : operand.direction && domain.periodic[*operand.direction];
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

void CellFormula::evaluate_batches(std::size_t first, std::size_t count, Batch *result) {
  const std::size_t n_nodes = fields().space.reference().n_nodes;
  derivatives.resize(operands.size() * count * n_nodes);
  std::vector<const double *> inputs(operands.size());
  for (std::size_t k = 0; k < operands.size(); ++k) {
    const auto &[array, direction] = operands[k];
    Batch *own = &derivatives[k * count * n_nodes];
    for (std::size_t b = 0; array && direction && b < count; ++b)
      fields().differentiate(*array, *direction, first + b, own + b * n_nodes);
    inputs[k] = reinterpret_cast<const double *>(
        array && direction ? own : fields().at_nodes(operands[k]).batch(first));
  }
  evaluate(count * n_nodes * batch_size, inputs, reinterpret_cast<double *>(result));
}

const CellTable &CellFormula::at_nodes() {
  if (is_operand)
    return fields().at_nodes(operands[0]);
  if (std::exchange(has_node_values, true))
    return node_values;
  node_values.resize(fields().space.cells().size(), fields().space.reference().n_nodes);
  const std::size_t step = batches_in_chunk(node_values.n_points);
  for (std::size_t first = 0; first < node_values.n_batches(); first += step)
    evaluate_batches(first, std::min(step, node_values.n_batches() - first), node_values.batch(first));
  return node_values;
}

const SignTable &CellFormula::signs_at_nodes() {
  if (!std::exchange(has_node_signs, true))
    node_signs.assign(at_nodes());
  return node_signs;
}

double CellFormula::integral(const std::vector<const double *> &arrays) {
  const Space &space = fields().space;
  double total = 0;
  if (is_continuous()) {
    std::vector<const double *> inputs(operands.size());
    scratch.resize(chunk_size);
    for (std::size_t first = 0; first < space.size(); first += chunk_size) {
      for (std::size_t k = 0; k < operands.size(); ++k) {
        const auto &[array, direction] = operands[k];
        inputs[k] = (array ? arrays[*array] : space.coordinates()[direction.value_or(0)].data()) + first;
      }
      const std::size_t n = std::min(chunk_size, space.size() - first);
      evaluate(n, inputs, scratch.data());
      total += inner_product(&space.mass()[first], scratch.data(), n);
    }
    return total;
  }
  const CellTable &weights = fields().weights();
  const std::size_t step = batches_in_chunk(weights.n_points);
  AlignedVector<Batch> values(step * weights.n_points);
  Batch sums{};
  for (std::size_t first = 0; first < weights.n_batches(); first += step) {
    const std::size_t count = std::min(step, weights.n_batches() - first);
    evaluate_batches(first, count, values.data());
    // A node on an axis has no weight, and the formula may have no value there.
    for (std::size_t i = 0; i < count * weights.n_points; ++i)
      sums += weights.batch(first)[i] == 0 ? 0 : weights.batch(first)[i] * values[i];
  }
  for (std::size_t lane = 0; lane < batch_size; ++lane)
    total += sums[lane];
  return total;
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
