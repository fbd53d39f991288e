#include <phasefield/equation/form_coefficients.h>

#include <phasefield/base/parallel.h>
#include <phasefield/base/text.h>

namespace phasefield {
namespace {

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

FormCoefficients::FormCoefficients(WeakForm form) : linearization(std::move(form)) {
  for (const std::string &name : linearization.form.layout.block_names())
    for (const Operand operand : all_operands)
      variable_names.push_back(variable_name(name, operand));

  groups.push_back({nullptr, {}, {}});
  std::vector<std::vector<Expression>> formulas(1);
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
    nodal.push_back({constant.has_value(), constant.value_or(0), {}, {}});
    if (!constant)
      add(nullptr, coefficient.formula);
    for (const auto &[boundary, formula] : coefficient.on_boundary)
      add(boundary, formula);
  }
  for (std::size_t g = 0; g < groups.size(); ++g)
    groups[g].formulas = Formulas(formulas[g], variable_names);

  for (const Linearization::Equation &equation : linearization.equations) {
    std::vector<CellTerm> &terms = cell_terms.emplace_back();
    for (const Linearization::CellTerm &term : equation.cell_terms)
      terms.push_back(compile(term));
  }
}

FormCoefficients::CellTerm FormCoefficients::compile(const Linearization::CellTerm &symbolic) const {
  CellTerm term;
  std::vector<Expression> formulas(symbolic.integrand.begin(), symbolic.integrand.end());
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
  term.formulas = Formulas(formulas, variable_names);
  return term;
}

std::string FormCoefficients::evaluate(const Discretization &discretization, double time, const Vector &state,
                                       const Vector &rates) {
  const std::string at_nodes = evaluate_nodal(discretization, time, state, rates);
  const std::string in_cells = evaluate_in_cells(discretization, time, state, rates);
  return at_nodes.empty() ? in_cells : at_nodes;
}

std::string FormCoefficients::evaluate_nodal(const Discretization &discretization, double time,
                                             const Vector &state, const Vector &rates) {
  const Space &space = discretization.space;
  std::vector<const double *> inputs;
  for (std::size_t b = 0; b < discretization.layout.n_blocks(); ++b)
    for (const Operand operand : all_operands)
      inputs.push_back(discretization.block(operand == Operand::rate ? rates : state, b));

  const Group &interior = groups.front();
  std::vector<double *> results;
  for (const std::size_t k : interior.coefficients) {
    nodal[k].values.resize(space.size());
    results.push_back(nodal[k].values.data());
  }
  interior.formulas.evaluate(space.coordinates(), time, inputs, results);
  for (auto group = groups.begin() + 1; group != groups.end(); ++group) {
    const BoundaryNodes &boundary = discretization.boundary(*group->boundary);
    const std::vector<Vector> values = group->formulas.evaluate_at(boundary.nodes, space, time, inputs);
    for (std::size_t r = 0; r < values.size(); ++r)
      for (std::size_t k = 0; k < boundary.nodes.size(); ++k)
        nodal[group->coefficients[r]].values[boundary.nodes[k]] +=
            values[r][k] * boundary.weights[k] / space.mass()[boundary.nodes[k]];
  }

  for (const std::size_t k : interior.coefficients)
    if (const std::size_t node = first_not_finite(nodal[k].values.data(), space.size()); node < space.size())
      return text(linearization.coefficients[k].name, " is not finite at ",
                  discretization.describe_node(state, node));
  return {};
}

std::string FormCoefficients::evaluate_in_cells(const Discretization &discretization, double time,
                                                const Vector &state, const Vector &rates) {
  std::vector<std::optional<CellValues>> operands(variable_names.size());
  std::vector<const double *> inputs(operands.size());
  std::string error;
  for (std::size_t e = 0; e < cell_terms.size(); ++e)
    for (std::size_t t = 0; t < cell_terms[e].size(); ++t) {
      CellTerm &term = cell_terms[e][t];
      const CellQuadrature &quadrature = discretization.quadrature();
      for (std::size_t v = 0; v < operands.size(); ++v)
        if (const Operand operand = all_operands[v % all_operands.size()];
            term.formulas.uses(v) && !operands[v]) {
          const Vector &source = operand == Operand::rate ? rates : state;
          operands[v] = quadrature.evaluate(discretization.block(source, v / all_operands.size()),
                                            derivative_kind(operand));
          inputs[v] = operands[v]->data();
        }
      std::vector<double *> results;
      const auto add_result = [&](CellValues &values) {
        values.resize(quadrature.size());
        results.push_back(values.data());
      };
      std::for_each(term.integrand.begin(), term.integrand.end(), add_result);
      for (const auto &[derivative, part] : term.targets)
        add_result(term.derivatives[derivative].coefficients.terms[part].values);
      const std::array<Vector, 3> &points = quadrature.coordinates();
      term.formulas.evaluate(points, time, inputs, results);
      for (const double *values : results)
        if (const std::size_t q = first_not_finite(values, quadrature.size()); q < quadrature.size())
          error = text(linearization.equations[e].cell_terms[t].name, " is not finite at ",
                       point_text({points[0][q], points[1][q], points[2][q]},
                                  discretization.space.domain().n_coordinates()));
    }
  return error;
}

FormCoefficients::NegativeValue FormCoefficients::prepare(const Discretization &discretization,
                                                          const Vector &state) {
  NegativeValue worst;
  for (std::size_t k = 0; k < nodal.size(); ++k) {
    const Linearization::Coefficient &symbolic = linearization.coefficients[k];
    if (nodal[k].is_constant || !symbolic.must_not_be_negative)
      continue;
    Vector &values = nodal[k].values;
    Vector extremes(2);
    for (const double value : values) {
      extremes[0] = std::max(extremes[0], -value);
      extremes[1] = std::max(extremes[1], value);
    }
    parallel::max(extremes);
    nodal[k].largest = extremes[1];
    if (extremes[0] == 0)
      continue;
    if (const double relative_size = extremes[0] / extremes[1]; relative_size > worst.relative_size) {
      const std::size_t node = std::find(values.begin(), values.end(), -extremes[0]) - values.begin();
      worst = {relative_size, node == values.size()
                                  ? ""
                                  : text(symbolic.name, " is negative, ", -extremes[0], ", at ",
                                         discretization.describe_node(state, node))};
    }
    for (double &value : values)
      value = std::max(value, 0.);
  }

  for (const Linearization::Equation &equation : linearization.equations)
    for (const Linearization::DiffusionTerm &term : equation.diffusion_terms)
      if (Nodal &coefficient = nodal[term.coefficient]; !coefficient.is_constant) {
        coefficient.in_cells.diffusivity = discretization.quadrature().evaluate(coefficient.values.data());
        // Interpolation to a hanging node may undershoot.
        if (linearization.coefficients[term.coefficient].must_not_be_negative)
          for (double &value : coefficient.in_cells.diffusivity)
            value = std::max(value, 0.);
        if (least_share_in_cell > 0)
          limit_contrast(discretization.quadrature(), least_share_in_cell, coefficient.in_cells.diffusivity);
      }
  return worst;
}

} // namespace phasefield
