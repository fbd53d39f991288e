#include <phasefield/equation/step_operator.h>

#include <phasefield/base/dense_lu.h>
#include <phasefield/base/parallel.h>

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

void StepOperator::add_nodal_terms(std::size_t e, bool weighted, const Vector *correction,
                                   double *sum) const {
  const std::size_t n = discretization.n_nodes();
  for (const Linearization::NodalTerm &term : coefficients.linearization.equations[e].nodal_terms) {
    if (term.is_weighted != weighted)
      continue;
    const bool is_linear = !term.value || is_perturbation;
    if (!is_linear)
      add_product(coefficients.nodal[*term.value], n, sum, [](std::size_t) { return 1.; });
    for (const auto &[block, is_by_rate, number] : term.derivatives) {
      const FormCoefficients::Nodal &derivative = coefficients.nodal[number];
      const double *known =
          discretization.block(is_by_rate ? equation.derivative : equation.implicit_value, block);
      const double *extrapolated = discretization.block(equation.extrapolated, block);
      if (is_linear)
        add_product(derivative, n, sum, [=](std::size_t i) { return known[i]; });
      else if (!is_by_rate)
        add_product(derivative, n, sum, [=](std::size_t i) { return known[i] - extrapolated[i]; });
      if (correction)
        add_product(derivative, n, sum,
                    [d = discretization.block(*correction, block),
                     factor = response(is_by_rate)](std::size_t i) { return factor * d[i]; });
    }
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

void StepOperator::add_cell_terms(std::size_t e, bool weighted, const Vector *correction, double *sum) const {
  for (std::size_t t = 0; t < coefficients.cell_terms[e].size(); ++t) {
    if (coefficients.linearization.equations[e].cell_terms[t].is_weighted != weighted)
      continue;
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
}

void StepOperator::residual(const Vector *correction, Vector &result) const {
  const std::size_t n = discretization.n_nodes();
  result.assign(discretization.state_size(), 0);
  for (std::size_t e = 0; e < discretization.layout.n_blocks(); ++e) {
    double *sum = discretization.block(result, e);
    const auto add_terms = [&](bool weighted) {
      add_diffusion_terms(e, weighted, correction, sum);
      add_nodal_terms(e, weighted, correction, sum);
      add_cell_terms(e, weighted, correction, sum);
    };
    add_terms(true);
    const FormCoefficients::Nodal &weight =
        coefficients.nodal[coefficients.linearization.equations[e].weight];
    if (!weight.is_constant || weight.largest != 1)
      for (std::size_t i = 0; i < n; ++i)
        sum[i] *= weight.is_constant ? weight.largest : weight.values[i];
    add_terms(false);
  }
}

double StepOperator::effect_of_shift(std::size_t e, std::size_t block, const Vector *shape) const {
  const Space &space = discretization.space;
  Vector shaped_mass = shape ? *shape : Vector();
  for (std::size_t i = 0; i < shaped_mass.size(); ++i)
    shaped_mass[i] *= space.mass()[i];
  const double volume =
      shape ? weighted_sum(space.mass(), shape->data()) : space.volume() / parallel::n_ranks();
  double effect = 0;
  for (const Linearization::NodalTerm &term : coefficients.linearization.equations[e].nodal_terms)
    for (const Linearization::NodalTerm::Derivative &derivative : term.derivatives)
      if (const FormCoefficients::Nodal &values = coefficients.nodal[derivative.coefficient];
          derivative.block == block)
        effect +=
            response(derivative.is_by_rate) *
            (values.is_constant ? values.largest * volume
                                : weighted_sum(shape ? shaped_mass : space.mass(), values.values.data()));
  for (const FormCoefficients::CellTerm &term : coefficients.cell_terms[e])
    for (const FormCoefficients::CellTerm::Derivative &derivative : term.derivatives)
      if (derivative.block == block) {
        const CellOperator cells(discretization.quadrature(), derivative.coefficients);
        effect +=
            response(derivative.is_by_rate) *
            weighted_sum(space.mass(), cells.apply((shape ? *shape : Vector(space.size(), 1)).data()).data());
      }
  return effect;
}

void StepOperator::restore_conservation(Vector &correction, const Vector *shape) const {
  const std::vector<WeakForm::ConservationLaw> &laws = coefficients.linearization.conservation_laws;
  const std::size_t n = laws.size();
  if (n == 0)
    return;
  // A shift must leave the Dirichlet values alone.
  std::vector<const Vector *> shapes(n, shape);
  std::vector<Vector> masked(n);
  for (std::size_t k = 0; k < n; ++k)
    if (const WeakForm::Equation &own = coefficients.linearization.form.equations[laws[k].block];
        !own.dirichlet_entries().empty()) {
      masked[k] = shape ? *shape : Vector(discretization.n_nodes(), 1);
      for (const int node : discretization.dirichlet_nodes(own))
        masked[k][node] = 0;
      shapes[k] = &masked[k];
    }
  // The matrix of the constants' effects, then the defects. Diffusion terms integrate to zero.
  Vector sums(n * n + n);
  Vector defect;
  for (std::size_t row = 0; row < n; ++row) {
    defect.assign(discretization.n_nodes(), 0);
    add_nodal_terms(laws[row].equation, false, &correction, defect.data());
    add_cell_terms(laws[row].equation, false, &correction, defect.data());
    sums[n * n + row] = -weighted_sum(discretization.space.mass(), defect.data());
    for (std::size_t column = 0; column < n; ++column)
      sums[row * n + column] = effect_of_shift(laws[row].equation, laws[column].block, shapes[column]);
  }
  parallel::sum(sums);
  Vector constants(sums.begin() + n * n, sums.end());
  sums.resize(n * n);
  DenseLu(std::move(sums), static_cast<int>(n)).solve(constants);
  for (std::size_t k = 0; k < n; ++k)
    add_shift(constants[k], shapes[k], discretization.n_nodes(),
              discretization.block(correction, laws[k].block));
}

} // namespace phasefield
