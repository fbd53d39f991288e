#include <phasefield/equation/form_coefficients.h>

#include <phasefield/base/parallel.h>
#include <phasefield/base/text.h>
#include <phasefield/equation/field_scales.h>

namespace phasefield {
namespace {

/// Of the largest diffusivity.
constexpr double frozen_share = 0.01;
constexpr double unnoticed_negative_diffusivity = 2e-3;

/// For `CellQuadrature`. A rate is a value of another vector.
int derivative_kind(Operand operand) {
  return operand == Operand::rate ? 0 : static_cast<int>(operand);
}

void limit_contrast(const CellQuadrature &quadrature, double share, CellValues &values) {
  for (std::size_t b = 0; b < quadrature.n_batches(); ++b) {
    Batch *points = quadrature.batch(values, b);
    Batch largest{};
    for (int q = 0; q < quadrature.n_points; ++q)
      largest = points[q] > largest ? points[q] : largest;
    const Batch least = share * largest;
    for (int q = 0; q < quadrature.n_points; ++q)
      points[q] = points[q] > least ? points[q] : least;
  }
}

} // namespace

FormCoefficients::FormCoefficients(WeakForm form)
    : linearization(std::move(form)), means(linearization.form.means, linearization.form.layout) {
  groups.push_back({nullptr, {}, {}});
  std::vector<std::vector<Expression>> formulas(1);
  std::vector<Expression> in_cells;
  const auto add = [&](const BoundaryData::Entry *boundary, const Expression &formula) {
    const std::size_t g = std::find_if(groups.begin(), groups.end(),
                                       [&](const Group &group) { return group.boundary == boundary; }) -
                          groups.begin();
    if (g == groups.size()) {
      groups.push_back({boundary, {}, {}});
      formulas.emplace_back();
    }
    groups[g].coefficients.push_back(nodal.size() - 1);
    formulas[g].push_back(formula);
  };
  for (const Linearization::Coefficient &coefficient : linearization.coefficients) {
    const std::optional<double> constant = coefficient.constant();
    nodal.push_back({constant.has_value(), constant.value_or(0), constant.value_or(0), {}, {}});
    if (holds_gradient(coefficient.formula) ||
        (coefficient.is_load && !coefficient.formula.constant_value())) {
      averaged.push_back(nodal.size() - 1);
      in_cells.push_back(coefficient.formula);
    } else if (!constant)
      add(nullptr, coefficient.formula);
    for (const auto &[boundary, formula] : coefficient.on_boundary)
      add(boundary, formula);
  }
  const std::vector<std::string> names = variable_names(linearization.form.layout.block_names());
  for (std::size_t g = 0; g < groups.size(); ++g)
    groups[g].formulas = Formulas(formulas[g], names, g == 0 ? means.names : std::vector<std::string>());

  for (const Linearization::Equation &equation : linearization.equations) {
    std::vector<CellTerm> &terms = cell_terms.emplace_back();
    for (const Linearization::CellTerm &term : equation.cell_terms)
      terms.push_back(compile(term, in_cells));
  }
  if (!in_cells.empty())
    cell_formulas = Formulas(in_cells, names, means.names);
}

FormCoefficients::CellTerm FormCoefficients::compile(const Linearization::CellTerm &symbolic,
                                                     std::vector<Expression> &formulas) {
  CellTerm term;
  std::remove_copy_if(symbolic.integrand.begin(), symbolic.integrand.end(), std::back_inserter(formulas),
                      std::mem_fn(&Expression::is_zero));
  for (const Linearization::CellTerm::Derivative &derivative : symbolic.derivatives) {
    const bool is_by_rate = derivative.operand == Operand::rate;
    auto target = std::find_if(term.derivatives.begin(), term.derivatives.end(), [&](const auto &known) {
      return known.block == derivative.block && known.is_by_rate == is_by_rate;
    });
    if (target == term.derivatives.end())
      target = term.derivatives.insert(target, {derivative.block, is_by_rate, {}});
    term.targets.emplace_back(target - term.derivatives.begin(), target->coefficients.terms.size());
    target->coefficients.terms.push_back({derivative.test, derivative_kind(derivative.operand), {}});
    formulas.push_back(derivative.formula);
  }
  return term;
}

std::string FormCoefficients::evaluate(const Discretization &discretization, double time, const Vector &state,
                                       const Vector &rates) {
  StateOperands operands(discretization, state, rates);
  const Vector scalars = means.evaluate(operands, time);
  const std::string in_cells = cell_formulas ? evaluate_in_cells(operands, time, scalars) : "";
  const std::string at_nodes = evaluate_nodal(operands, time, state, scalars);
  return at_nodes.empty() ? in_cells : at_nodes;
}

std::string FormCoefficients::evaluate_nodal(const StateOperands &operands, double time, const Vector &state,
                                             const Vector &scalars) {
  const Discretization &discretization = operands.discretization;
  const Space &space = discretization.space;
  const std::vector<const double *> inputs = operands.at_nodes();
  const Group &interior = groups.front();
  std::vector<double *> results;
  for (const std::size_t k : interior.coefficients) {
    nodal[k].values.resize(space.size());
    results.push_back(nodal[k].values.data());
  }
  interior.formulas.evaluate(space.coordinates(), time, inputs, results, scalars);
  for (auto group = groups.begin() + 1; group != groups.end(); ++group)
    if (linearization.coefficients[group->coefficients.front()].is_load)
      add_tractions(*group, discretization, time);
    else
      add_wall_terms(*group, discretization, time, inputs);

  std::vector<std::size_t> checked = interior.coefficients;
  std::copy_if(averaged.begin(), averaged.end(), std::back_inserter(checked),
               [&](std::size_t k) { return !linearization.coefficients[k].on_boundary.empty(); });
  for (const std::size_t k : checked)
    if (const std::size_t node = first_not_finite(nodal[k].values.data(), space.size()); node < space.size())
      return text(linearization.coefficients[k].name, " is not finite at ",
                  discretization.describe_node(state, node));
  if (const std::optional<std::size_t> node = grain_couplings.evaluate(operands, time))
    return "the second derivative of the free energy is not finite at " +
           discretization.describe_node(state, *node);
  return {};
}

void FormCoefficients::add_wall_terms(const Group &group, const Discretization &discretization, double time,
                                      const std::vector<const double *> &inputs) {
  const Space &space = discretization.space;
  const BoundaryNodes &boundary = discretization.boundary(*group.boundary);
  const std::vector<Vector> values = group.formulas.evaluate_at(boundary.nodes, space, time, inputs);
  for (std::size_t r = 0; r < values.size(); ++r)
    for (std::size_t k = 0; k < boundary.nodes.size(); ++k)
      nodal[group.coefficients[r]].values[boundary.nodes[k]] +=
          values[r][k] * boundary.weights[k] / space.mass()[boundary.nodes[k]];
}

void FormCoefficients::add_tractions(const Group &group, const Discretization &discretization, double time) {
  const FaceQuadrature &faces = discretization.loaded_faces(*group.boundary);
  std::vector<Vector> values(group.coefficients.size(), Vector(faces.size()));
  const std::vector<const double *> no_unknowns(discretization.layout.n_blocks() * all_operands.size());
  group.formulas.evaluate(faces.coordinates(), time, no_unknowns, pointers_to(values));
  for (std::size_t r = 0; r < values.size(); ++r) {
    const Vector forces = faces.integrate(values[r]);
    for (std::size_t i = 0; i < forces.size(); ++i)
      nodal[group.coefficients[r]].values[i] += forces[i] / discretization.space.mass()[i];
  }
}

std::string FormCoefficients::evaluate_in_cells(StateOperands &operands, double time, const Vector &scalars) {
  const CellQuadrature &quadrature = operands.discretization.quadrature();
  std::vector<double *> results;
  std::vector<const std::string *> names;
  const auto add_result = [&](CellValues &values, const std::string &name) {
    values.resize(quadrature.size());
    results.push_back(values.data());
    names.push_back(&name);
  };
  for (const std::size_t k : averaged)
    add_result(nodal[k].in_cells.diffusivity, linearization.coefficients[k].name);
  for (std::size_t e = 0; e < cell_terms.size(); ++e)
    for (std::size_t t = 0; t < cell_terms[e].size(); ++t) {
      const Linearization::CellTerm &symbolic = linearization.equations[e].cell_terms[t];
      CellTerm &term = cell_terms[e][t];
      for (int kind = 0; kind < n_derivative_kinds; ++kind)
        if (!symbolic.integrand[kind].is_zero())
          add_result(term.integrand[kind], symbolic.name);
      for (const auto &[derivative, part] : term.targets)
        add_result(term.derivatives[derivative].coefficients.terms[part].values, symbolic.name);
    }
  const std::array<Vector, 3> &points = quadrature.coordinates();
  cell_formulas->evaluate(points, time, operands.in_cells(*cell_formulas), results, scalars);
  for (const std::size_t k : averaged)
    nodal[k].values = quadrature.nodal_means(nodal[k].in_cells.diffusivity);

  for (std::size_t r = 0; r < results.size(); ++r)
    if (const std::size_t q = first_not_finite(results[r], quadrature.size()); q < quadrature.size())
      return text(*names[r], " is not finite at ",
                  point_text({points[0][q], points[1][q], points[2][q]}, quadrature.n_coordinates));
  return {};
}

FormCoefficients::NegativeValue
FormCoefficients::check_sign(std::size_t k, const Discretization &discretization, const Vector &state) {
  const Linearization::Coefficient &symbolic = linearization.coefficients[k];
  constexpr double unbounded = std::numeric_limits<double>::infinity();
  if (nodal[k].is_constant)
    return nodal[k].largest > 0 || !symbolic.must_be_positive
               ? NegativeValue()
               : NegativeValue{unbounded,
                               text(symbolic.name, " is ", nodal[k].largest, ", and not positive")};
  Vector &values = nodal[k].values;
  const Range range = range_of(values.data(), values.size());
  Vector extremes{-range.lowest, range.highest};
  parallel::max(extremes);
  const double lowest = -extremes[0];
  nodal[k].largest = std::max(extremes[1], 0.);
  nodal[k].least = lowest;
  if (symbolic.must_be_positive ? lowest > 0 : lowest >= 0)
    return {};
  NegativeValue found{symbolic.must_be_positive ? unbounded : -lowest / nodal[k].largest, ""};
  if (const auto node = std::find(values.begin(), values.end(), lowest); node != values.end())
    found.description =
        text(symbolic.name, symbolic.must_be_positive ? " is not positive, " : " is negative, ", lowest,
             ", at ", discretization.describe_node(state, node - values.begin()));
  for (double &value : values)
    value = std::max(value, 0.);
  return symbolic.is_diffusivity && found.relative_size < unnoticed_negative_diffusivity ? NegativeValue()
                                                                                         : found;
}

bool FormCoefficients::has_frozen_region() const {
  for (std::size_t e = 0; e < linearization.equations.size(); ++e)
    if (const std::optional<std::size_t> diffusivity = linearization.equations[e].diffusivity;
        diffusivity && linearization.form.equations[e].capacity &&
        nodal[*diffusivity].least <= frozen_share * nodal[*diffusivity].largest)
      return true;
  return false;
}

FormCoefficients::NegativeValue FormCoefficients::prepare(const Discretization &discretization,
                                                          const Vector &state) {
  NegativeValue worst;
  for (std::size_t k = 0; k < nodal.size(); ++k)
    if (linearization.coefficients[k].must_not_be_negative || linearization.coefficients[k].must_be_positive)
      if (NegativeValue found = check_sign(k, discretization, state);
          found.relative_size > worst.relative_size)
        worst = std::move(found);

  for (const Linearization::Equation &equation : linearization.equations)
    for (const Linearization::DiffusionTerm &term : equation.diffusion_terms)
      if (Nodal &coefficient = nodal[term.coefficient]; !coefficient.is_constant) {
        if (std::find(averaged.begin(), averaged.end(), term.coefficient) == averaged.end())
          coefficient.in_cells.diffusivity = discretization.quadrature().evaluate(coefficient.values.data());
        if (!linearization.coefficients[term.coefficient].must_not_be_negative)
          continue;
        // Interpolation to a hanging node may undershoot.
        for (double &value : coefficient.in_cells.diffusivity)
          value = std::max(value, 0.);
        if (least_share_in_cell > 0 && linearization.form.layout.blocks()[term.block].is_potential)
          limit_contrast(discretization.quadrature(), least_share_in_cell, coefficient.in_cells.diffusivity);
      }
  return worst;
}

} // namespace phasefield
