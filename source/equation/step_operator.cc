#include <phasefield/equation/step_operator.h>

#include <phasefield/base/parallel.h>
#include <phasefield/base/product_sum.h>

namespace phasefield {
namespace {

template <typename Operand>
void add_product(const FormCoefficients::Nodal &coefficient, std::size_t n, double *sum,
                 const Operand &operand) {
  if (coefficient.is_constant)
    for (std::size_t i = 0; i < n; ++i)
      sum[i] += coefficient.largest * operand(i);
  else
    for (std::size_t i = 0; i < n; ++i)
      sum[i] += coefficient.values[i] * operand(i);
}

void add_to(double *sum, const Vector &term) {
  for (std::size_t i = 0; i < term.size(); ++i)
    sum[i] += term[i];
}

} // namespace

void StepOperator::add_change(const Linearization::NodalTerm &term, bool from_zero, const Vector *correction,
                              double *sum) const {
  const std::size_t n = discretization.n_nodes();
  ProductSum<double> terms(sum, n);
  for (const auto &[block, is_by_rate, number] : term.derivatives) {
    const FormCoefficients::Nodal &derivative = coefficients.nodal[number];
    const double constant = derivative.is_constant ? derivative.largest : 1;
    const double *varying = derivative.is_constant ? nullptr : derivative.values.data();
    const double *known =
        discretization.block(is_by_rate ? equation.derivative : equation.implicit_value, block);
    if (from_zero)
      terms.add(constant, varying, known);
    else if (!is_by_rate)
      terms.add(constant, varying, known, discretization.block(equation.extrapolated, block));
    if (correction)
      terms.add(constant * response(is_by_rate), varying, discretization.block(*correction, block));
  }
  terms.finish();
  for (const auto &[block, number] : term.by_grains) {
    const auto &[nodes, values] = coefficients.grain_couplings[number];
    const double *known = discretization.block(equation.implicit_value, block);
    const double *extrapolated = discretization.block(equation.extrapolated, block);
    const double *d = correction ? discretization.block(*correction, block) : nullptr;
    for (std::size_t k = 0; k < nodes.size(); ++k) {
      const int i = nodes[k];
      sum[i] += values[k] * (known[i] - (from_zero ? 0 : extrapolated[i]) + (d ? response(false) * d[i] : 0));
    }
  }
}

double StepOperator::change_of_mean(std::size_t mean, const Vector *correction) const {
  const Linearization &linearization = coefficients.linearization;
  Vector change(discretization.n_nodes());
  add_change(linearization.means[mean], is_perturbation, correction, change.data());
  return parallel::sum(weighted_sum(discretization.space.mass(), change.data())) /
         divisor_of(linearization.form.means[mean], discretization.space);
}

void StepOperator::add_nodal_terms(std::size_t e, bool weighted, const Vector *correction,
                                   double *sum) const {
  const std::size_t n = discretization.n_nodes();
  for (std::size_t i = 0; offsets && !weighted && i < n; ++i)
    sum[i] += discretization.block(*offsets, e)[i];
  for (const Linearization::NodalTerm &term : coefficients.linearization.equations[e].nodal_terms) {
    if (term.is_weighted != weighted)
      continue;
    const bool is_linear = !term.value || is_perturbation;
    if (!is_linear)
      add_product(coefficients.nodal[*term.value], n, sum, [](std::size_t) { return 1.; });
    add_change(term, is_linear, correction, sum);
    for (const auto &[mean, number] : term.by_means)
      add_product(coefficients.nodal[number], n, sum,
                  [change = change_of_mean(mean, correction)](std::size_t) { return change; });
  }
}

void StepOperator::add_diffusion_terms(std::size_t e, bool weighted, const Vector *correction,
                                       double *sum) const {
  Vector corrected;
  for (const Linearization::DiffusionTerm &term : coefficients.linearization.equations[e].diffusion_terms) {
    if (term.is_weighted != weighted)
      continue;
    const double *u = discretization.block(equation.implicit_value, term.block);
    if (correction) {
      const double *d = discretization.block(*correction, term.block);
      corrected.resize(discretization.n_nodes());
      for (std::size_t i = 0; i < corrected.size(); ++i)
        corrected[i] = u[i] + equation.b * d[i];
      u = corrected.data();
    }
    if (const FormCoefficients::Nodal &diffusivity = coefficients.nodal[term.coefficient];
        diffusivity.is_constant)
      discretization.laplacian().add_product(diffusivity.largest, u, sum);
    else
      add_to(sum, CellOperator(discretization.quadrature(), diffusivity.in_cells).apply(u));
  }
}

void StepOperator::add_cell_term(std::size_t e, std::size_t t, const Vector *correction, double *sum) const {
  const FormCoefficients::CellTerm &term = coefficients.cell_terms[e][t];
  if (!is_perturbation)
    add_to(sum, discretization.quadrature().integrate(term.integrand));
  for (const auto &[block, is_by_rate, derivative] : term.derivatives) {
    const double *known =
        discretization.block(is_by_rate ? equation.derivative : equation.implicit_value, block);
    const double *extrapolated = discretization.block(equation.extrapolated, block);
    Vector change(discretization.n_nodes());
    for (std::size_t i = 0; i < change.size(); ++i)
      change[i] = (is_perturbation ? known[i]
                   : is_by_rate    ? 0
                                   : known[i] - extrapolated[i]) +
                  (correction ? response(is_by_rate) * discretization.block(*correction, block)[i] : 0);
    add_to(sum, CellOperator(discretization.quadrature(), derivative).apply(change.data()));
  }
}

void StepOperator::residual(const Vector *correction, Vector &result) const {
  const std::size_t n = discretization.n_nodes();
  result.assign(discretization.state_size(), 0);
  for (std::size_t e = 0; e < discretization.layout.n_blocks(); ++e) {
    double *sum = discretization.block(result, e);
    const auto add_terms = [&](bool weighted) {
      add_diffusion_terms(e, weighted, correction, sum);
      add_nodal_terms(e, weighted, correction, sum);
      for (std::size_t t = 0; t < coefficients.cell_terms[e].size(); ++t)
        if (coefficients.linearization.equations[e].cell_terms[t].is_weighted == weighted)
          add_cell_term(e, t, correction, sum);
    };
    add_terms(true);
    const FormCoefficients::Nodal &weight =
        coefficients.nodal[coefficients.linearization.equations[e].weight];
    if (!weight.is_constant || weight.largest != 1)
      for (std::size_t i = 0; i < n; ++i)
        sum[i] *= weight.is_constant ? weight.largest : weight.values[i];
    add_terms(false);
  }
  for (const std::size_t e : coefficients.linearization.constrained_equations())
    result.push_back(excess_mean(e, correction));
}

} // namespace phasefield
