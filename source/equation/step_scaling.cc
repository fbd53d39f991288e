#include <phasefield/equation/step_scaling.h>

#include <phasefield/base/parallel.h>

namespace phasefield {
namespace {

/// Where a mobility vanishes, the time derivative is scaled to this and no more.
constexpr double largest_rate = 1e8;
/// J is stiff where it is this many times what the factorization has in its place.
constexpr double stiffness_ratio = 8;

/// The diffusion of an equation's own unknown.
struct PrincipalPart {
  double largest = 0;
  bool is_weighted = false;
};

PrincipalPart principal_part(const StepOperator &step, std::size_t e, BlockScaling &scaling) {
  const FormCoefficients &coefficients = step.coefficients;
  const Linearization::Equation &equation = coefficients.linearization.equations[e];
  PrincipalPart part;
  std::optional<CellValues> &varying = scaling.diffusivity;
  varying.reset();
  scaling.has_diffusion = false;
  const auto note_term = [&](bool is_weighted) {
    scaling.has_diffusion = true;
    part.is_weighted = part.is_weighted || is_weighted;
  };
  const auto add_varying = [&](const CellValues &values, double factor) {
    if (!varying)
      varying.emplace(values.size());
    for (std::size_t q = 0; q < values.size(); ++q)
      (*varying)[q] += factor * values[q];
  };
  for (const Linearization::DiffusionTerm &term : equation.diffusion_terms)
    if (const FormCoefficients::Nodal &diffusivity = coefficients.nodal[term.coefficient]; term.block == e) {
      note_term(term.is_weighted);
      if (diffusivity.is_constant)
        part.largest += diffusivity.largest;
      else
        add_varying(diffusivity.in_cells.diffusivity, 1);
    }
  const int n_coordinates = step.discretization.space.domain().n_coordinates();
  for (std::size_t t = 0; t < equation.cell_terms.size(); ++t)
    for (const auto &[block, is_by_rate, derivative] : coefficients.cell_terms[e][t].derivatives)
      for (const CellCoefficients::Term &term : derivative.terms)
        if (block == e && term.test == term.trial && term.test > 0 && term.test <= n_coordinates) {
          note_term(equation.cell_terms[t].is_weighted);
          add_varying(term.values, 1. / n_coordinates);
        }
  if (!varying)
    return part;

  const double constant = part.largest;
  for (double &value : *varying) {
    value = std::max(value + constant, 0.);
    part.largest = std::max(part.largest, value);
  }
  part.largest = parallel::max(part.largest);
  return part;
}

void normalize_diffusivity(BlockScaling &scaling, double factor) {
  if (scaling.diffusivity)
    for (double &value : *scaling.diffusivity)
      value *= factor;
}

/// Calls `visit(coefficient)` for each nodal derivative of an equation by a block's value or rate.
template <typename Visit>
void for_each_derivative(const StepOperator &step, std::size_t e, std::size_t block, bool by_rate,
                         const Visit &visit) {
  for (const Linearization::NodalTerm &term : step.coefficients.linearization.equations[e].nodal_terms)
    for (const Linearization::NodalTerm::Derivative &derivative : term.derivatives)
      if (derivative.block == block && derivative.is_by_rate == by_rate)
        visit(step.coefficients.nodal[derivative.coefficient]);
}

/// a / b times the least factor of a block's time derivative.
double time_coefficient(const StepOperator &step, std::size_t e, std::size_t block) {
  double sum = 0;
  for_each_derivative(step, e, block, true, [&](const FormCoefficients::Nodal &factor) {
    sum += factor.is_constant
               ? factor.largest
               : parallel::min(factor.values.empty()
                                   ? std::numeric_limits<double>::infinity()
                                   : *std::min_element(factor.values.begin(), factor.values.end()));
  });
  return std::max(sum, 0.) * step.equation.a / step.equation.b;
}

void scale_single_block(const StepOperator &step, std::size_t e, BlockScaling &scaling) {
  const PrincipalPart principal = principal_part(step, e, scaling);
  const FormCoefficients::Nodal &weight =
      step.coefficients.nodal[step.coefficients.linearization.equations[e].weight];
  const double rate = time_coefficient(step, e, e);
  const double unweighted = principal.largest * step.discretization.laplacian().lambda;
  const auto strength_at = [&](double local_weight) {
    const double strength =
        std::max(unweighted * (principal.is_weighted ? local_weight : 1), rate / largest_rate);
    return strength > 0 ? strength : 1;
  };
  const double strength = strength_at(weight.largest);
  scaling.row_factor = 1 / (step.equation.b * strength * scaling.unit);
  scaling.rate = rate / strength;
  scaling.energy_stiffness = principal.is_weighted ? unweighted : 0;
  scaling.is_well_mixed = step.is_well_mixed(e);
  normalize_diffusivity(scaling, principal.largest > 0 ? 1 / principal.largest : 0);

  scaling.has_varying_weight = !weight.is_constant;
  for (Vector &factors : scaling.nodal_factors)
    factors.resize(weight.values.size());
  for (std::size_t i = 0; i < weight.values.size(); ++i) {
    scaling.nodal_factors[0][i] = strength / strength_at(weight.values[i]);
    scaling.nodal_factors[1][i] = scaling.nodal_factors[0][i] * weight.values[i];
  }
}

/// The diagonal of the energy's Hessian, with the stabilization.
class Hessian {
public:
  Hessian(const StepOperator &step, std::size_t e) : discretization(step.discretization) {
    for_each_derivative(step, e, e, false, [&](const FormCoefficients::Nodal &part) {
      if (part.is_constant)
        constant += part.largest;
      else
        varying = &part.values;
    });
  }

  /// The mean over the nodes of the values, once they are clamped to an interval.
  double clamped_mean(double lowest, double highest) const {
    if (!varying)
      return std::clamp(constant, lowest, highest);
    const double *values = varying->data();
    const std::size_t n = varying->size();
    double sum = 0;
#pragma omp simd reduction(+ : sum)
    for (std::size_t i = 0; i < n; ++i) {
      const double value = constant + values[i];
      const double raised = value > lowest ? value : lowest;
      sum += raised < highest ? raised : highest;
    }
    return parallel::sum(sum) / static_cast<double>(discretization.laplacian().global_size);
  }

  double largest() const {
    if (!varying)
      return constant;
    const double *values = varying->data();
    const std::size_t n = varying->size();
    double result = 0;
#pragma omp simd reduction(max : result)
    for (std::size_t i = 0; i < n; ++i)
      result = values[i] > result ? values[i] : result;
    return constant + parallel::max(result);
  }

private:
  const Discretization &discretization;
  double constant = 0;
  const Vector *varying = nullptr;
};

void scale_two_blocks(const StepOperator &step, std::size_t e, BlockScaling &field, BlockScaling &potential) {
  constexpr double unbounded = std::numeric_limits<double>::infinity();
  const double lambda = step.discretization.laplacian().lambda;
  const Hessian hessian(step, e);
  double sigma = hessian.clamped_mean(0, unbounded);

  const double kappa = principal_part(step, e, field).largest;
  double stiffness = kappa > 0 ? kappa * lambda : sigma - hessian.clamped_mean(-unbounded, 0);
  if (stiffness == 0)
    stiffness = 1;
  field.energy_stiffness = stiffness;
  normalize_diffusivity(field, lambda / stiffness);
  field.row_factor = 1 / (step.equation.b * stiffness * field.unit);

  const double rate = time_coefficient(step, e + 1, e) / stiffness;
  const double strength =
      std::max(principal_part(step, e + 1, potential).largest * lambda, rate / largest_rate);
  normalize_diffusivity(potential, lambda / strength);
  const double alpha = rate / strength;

  // A few stiff nodes must not pass for the typical ones.
  const auto threshold = [&] { return stiffness_ratio * std::max(sigma, stiffness * std::sqrt(alpha)); };
  field.stiff_hessian = unbounded;
  if (field.has_diffusion && hessian.largest() > threshold()) {
    for (double before = unbounded; threshold() < before / 2;) {
      before = threshold();
      sigma = hessian.clamped_mean(0, before);
    }
    field.stiff_hessian = threshold() / stiffness;
  }
  field.typical_hessian = sigma / stiffness;

  const double rho_2 = field.has_diffusion ? std::max(factor_shifts(alpha, field.typical_hessian).second,
                                                      0.05 * lowest_eigenvalue(step.discretization))
                                           : 1;
  potential.unit = field.unit * stiffness * rho_2;
  potential.row_factor = 1 / (step.equation.b * strength * potential.unit);
  potential.rate = alpha / rho_2;
}

} // namespace

void choose_scaling(const StepOperator &step, std::size_t field, double scale, BlockScaling *blocks) {
  const FieldLayout &layout = step.discretization.layout;
  blocks[0].unit = scale;
  if (step.coefficients.linearization.form.equations[layout.block_of(field)].is_held())
    return;
  if (layout.potential_of(field))
    scale_two_blocks(step, layout.block_of(field), blocks[0], blocks[1]);
  else
    scale_single_block(step, layout.block_of(field), blocks[0]);
}

double lowest_eigenvalue(const Discretization &discretization) {
  return discretization.lowest_eigenvalue() / discretization.laplacian().lambda;
}

} // namespace phasefield
