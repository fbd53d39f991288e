// The integrals of the equations of a `StepOperator`: its conservation laws and its constraints.

#include <phasefield/equation/step_operator.h>

#include <phasefield/base/dense_lu.h>
#include <phasefield/base/parallel.h>

#include <numeric>

namespace phasefield {
namespace {

/// Of the size of a source's terms: a smaller sum of them is rounding.
constexpr double rounding_share = 1e-10;

Vector magnitudes(const double *values, std::size_t n) {
  Vector result(n);
  std::transform(values, values + n, result.begin(), [](double value) { return std::abs(value); });
  return result;
}

/// Beside the slowest diffusion or the reaction's own parts, a reaction this weak fixes no level.
constexpr double least_pivot = 1e-10;

/// The rows that Gauss's elimination leaves, with pivots on the diagonal or in symmetric pairs about it.
std::vector<std::size_t> singular_rows(Vector matrix, std::size_t n) {
  std::vector<std::size_t> left(n);
  std::iota(left.begin(), left.end(), 0);
  const auto eliminate = [&](std::size_t row, std::size_t column) {
    for (const std::size_t i : left) {
      const double factor = i == row ? 0 : matrix[i * n + column] / matrix[row * n + column];
      for (const std::size_t j : left)
        matrix[i * n + j] -= factor * matrix[row * n + j];
    }
  };
  const auto find_pivot = [&]() -> std::optional<std::pair<std::size_t, std::size_t>> {
    for (const bool is_on_diagonal : {true, false})
      for (const std::size_t i : left)
        for (const std::size_t j : left)
          if ((i == j) == is_on_diagonal &&
              std::abs(matrix[i * n + j] * matrix[j * n + i]) > least_pivot * least_pivot)
            return std::pair(i, j);
    return {};
  };
  while (const auto pivot = find_pivot()) {
    eliminate(pivot->first, pivot->second);
    if (pivot->first != pivot->second)
      eliminate(pivot->second, pivot->first);
    for (const std::size_t done : {pivot->first, pivot->second})
      left.erase(std::remove(left.begin(), left.end(), done), left.end());
  }
  return left;
}

} // namespace

std::vector<std::size_t> StepOperator::active_constraints() const {
  const Linearization &linearization = coefficients.linearization;
  std::vector<std::size_t> active, levels;
  for (const std::size_t e : linearization.constrained_equations())
    (linearization.form.equations[e].zero_mean == Operand::rate ? active : levels).push_back(e);
  const std::size_t n = levels.size();
  if (n == 0)
    return active;
  // What a shift of each field does to the balance of each, and then the reactions alone.
  Vector effects(n * n + n);
  for (std::size_t i = 0; i < n; ++i) {
    for (std::size_t j = 0; j < n; ++j)
      effects[i * n + j] = effect_of_shift(levels[i], levels[j], nullptr);
    for (const Linearization::NodalTerm &term : linearization.equations[levels[i]].nodal_terms)
      effects[n * n + i] += response_of(term, levels[i], nullptr);
  }
  parallel::sum(effects);
  for (std::size_t i = 0; i < n * n; ++i)
    effects[i] /=
        diffusion_response(levels[i / n]) * discretization.space.volume() + std::abs(effects[n * n + i / n]);
  for (const std::size_t i : singular_rows(effects, n))
    active.push_back(levels[i]);
  return active;
}

double StepOperator::integral_of(std::size_t coefficient, const Vector *shape) const {
  const Space &space = discretization.space;
  const FormCoefficients::Nodal &own = coefficients.nodal[coefficient];
  if (own.is_constant)
    return own.largest *
           (shape ? weighted_sum(space.mass(), shape->data()) : space.volume() / parallel::n_ranks());
  if (!shape)
    return weighted_sum(space.mass(), own.values.data());
  Vector product = *shape;
  for (std::size_t i = 0; i < product.size(); ++i)
    product[i] *= own.values[i];
  return weighted_sum(space.mass(), product.data());
}

double StepOperator::response_of(const Linearization::NodalTerm &term, std::size_t block,
                                 const Vector *shape) const {
  double sum = 0;
  for (const Linearization::NodalTerm::Derivative &derivative : term.derivatives)
    if (derivative.block == block)
      sum += response(derivative.is_by_rate) * integral_of(derivative.coefficient, shape);
  return sum;
}

double StepOperator::effect_of_shift(std::size_t e, std::size_t block, const Vector *shape) const {
  const Space &space = discretization.space;
  const Linearization &linearization = coefficients.linearization;
  double effect = 0;
  for (const Linearization::NodalTerm &term : linearization.equations[e].nodal_terms) {
    effect += response_of(term, block, shape);
    for (const auto &[mean, coefficient] : term.by_means)
      effect += integral_of(coefficient, nullptr) *
                parallel::sum(response_of(linearization.means[mean], block, shape)) /
                divisor_of(linearization.form.means[mean], space);
  }
  for (std::size_t t = 0; t < coefficients.cell_terms[e].size(); ++t)
    for (const FormCoefficients::CellTerm::Derivative &derivative : coefficients.cell_terms[e][t].derivatives)
      if (derivative.block == block && linearization.equations[e].cell_terms[t].has_value()) {
        const CellOperator cells(discretization.quadrature(), derivative.coefficients);
        effect +=
            response(derivative.is_by_rate) *
            weighted_sum(space.mass(), cells.apply((shape ? *shape : Vector(space.size(), 1)).data()).data());
      }
  return effect;
}

void StepOperator::add_sources(std::size_t e, const Vector *correction, double *sum) const {
  add_nodal_terms(e, false, correction, sum);
  for (std::size_t t = 0; t < coefficients.cell_terms[e].size(); ++t)
    if (coefficients.linearization.equations[e].cell_terms[t].has_value())
      add_cell_term(e, t, correction, sum);
}

double StepOperator::storage_response(std::size_t e, std::size_t block) const {
  double sum = 0;
  for (const Linearization::NodalTerm &term : coefficients.linearization.equations[e].nodal_terms)
    for (const Linearization::NodalTerm::Derivative &derivative : term.derivatives)
      if (derivative.block == block && derivative.is_by_rate)
        sum += integral_of(derivative.coefficient, nullptr);
  return equation.a * parallel::sum(sum) / discretization.space.volume();
}

double StepOperator::diffusion_response(std::size_t e) const {
  const std::optional<std::size_t> diffusivity = coefficients.linearization.equations[e].diffusivity;
  return diffusivity
             ? equation.b * coefficients.nodal[*diffusivity].largest * discretization.lowest_eigenvalue()
             : 0;
}

double StepOperator::typical_response(std::size_t e, std::size_t block) const {
  return storage_response(e, block) + diffusion_response(e);
}

bool StepOperator::is_well_mixed(std::size_t e) const {
  const std::vector<WeakForm::ConservationLaw> &laws = coefficients.linearization.conservation_laws;
  return std::any_of(laws.begin(), laws.end(), [e](const auto &law) { return law.equation == e; }) &&
         diffusion_response(e) > storage_response(e, e);
}

double StepOperator::imbalance(std::size_t e, const Vector *correction) const {
  const Vector &mass = discretization.space.mass();
  Vector sources(mass.size());
  add_sources(e, correction, sources.data());
  Vector sums{weighted_sum(mass, sources.data()),
              weighted_sum(mass, magnitudes(sources.data(), mass.size()).data()), 0};
  for (const Linearization::NodalTerm &term : coefficients.linearization.equations[e].nodal_terms)
    for (const auto &[block, is_by_rate, coefficient] : term.derivatives) {
      const Vector sizes = magnitudes(discretization.block(equation.implicit_value, block), mass.size());
      sums[2] += response(is_by_rate) * std::abs(integral_of(coefficient, &sizes));
    }
  parallel::sum(sums);
  return std::abs(sums[0]) > rounding_share * sums[2] ? -sums[0] / sums[1] : 0;
}

double StepOperator::excess_mean(std::size_t e, const Vector *correction) const {
  const bool is_of_rate = coefficients.linearization.form.equations[e].zero_mean == Operand::rate;
  const Vector &mass = discretization.space.mass();
  const Vector &known = is_of_rate ? equation.derivative : equation.implicit_value;
  return parallel::sum(weighted_sum(mass, discretization.block(known, e)) / response(is_of_rate) +
                       (correction ? weighted_sum(mass, discretization.block(*correction, e)) : 0)) /
         discretization.space.volume();
}

Vector StepOperator::multiplier_weights(std::size_t e) const {
  const FormCoefficients::Nodal &weight = coefficients.nodal[coefficients.linearization.equations[e].weight];
  Vector weights = weight.is_constant ? Vector(discretization.n_nodes(), weight.largest) : weight.values;
  for (const int node : discretization.dirichlet_nodes(coefficients.linearization.form.equations[e]))
    weights[node] = 0;
  return weights;
}

void StepOperator::restore_constraint(std::size_t e, Vector &correction, const Vector *shape) const {
  const Space &space = discretization.space;
  Vector direction = multiplier_weights(e);
  if (shape && coefficients.linearization.form.equations[e].zero_mean == Operand::rate)
    std::transform(direction.begin(), direction.end(), shape->begin(), direction.begin(), std::multiplies());
  if (const double mean = parallel::sum(weighted_sum(space.mass(), direction.data())) / space.volume();
      mean > 0)
    add_shift(-excess_mean(e, &correction) / mean, &direction, direction.size(),
              discretization.block(correction, e));
}

void StepOperator::restore_conservation(Vector &correction, const Vector *shape) const {
  const std::vector<std::size_t> active = active_constraints();
  for (const std::size_t e : active)
    restore_constraint(e, correction, shape);
  // The balance of its sources fixes the level of any other steady field, however weakly.
  std::vector<WeakForm::ConservationLaw> laws = coefficients.linearization.conservation_laws;
  const std::size_t n_evolving = laws.size();
  for (const std::size_t e : coefficients.linearization.constrained_equations())
    if (std::find(active.begin(), active.end(), e) == active.end())
      laws.push_back({e, e, true});
  const std::size_t n = laws.size();
  if (n == 0)
    return;
  std::vector<const Vector *> shapes(n_evolving, shape);
  shapes.resize(n);
  std::vector<Vector> own_shapes(n);
  for (std::size_t k = 0; k < n_evolving; ++k)
    if (const WeakForm::Equation &own = coefficients.linearization.form.equations[laws[k].block];
        !own.dirichlet_entries().empty()) {
      // A shift must leave the Dirichlet values alone.
      own_shapes[k] = shape ? *shape : Vector(discretization.n_nodes(), 1);
      for (const int node : discretization.dirichlet_nodes(own))
        own_shapes[k][node] = 0;
      shapes[k] = &own_shapes[k];
    } else if (!shape && laws[k].block == laws[k].equation && !is_well_mixed(laws[k].equation)) {
      own_shapes[k] = magnitudes(discretization.block(correction, laws[k].block), discretization.n_nodes());
      shapes[k] = &own_shapes[k];
    }
  // The matrix of the shifts' effects, then the defects. Fluxes integrate to zero.
  Vector sums(n * n + n);
  Vector defect;
  for (std::size_t row = 0; row < n; ++row) {
    defect.assign(discretization.n_nodes(), 0);
    add_sources(laws[row].equation, &correction, defect.data());
    sums[n * n + row] = -weighted_sum(discretization.space.mass(), defect.data());
    for (std::size_t column = 0; column < n; ++column)
      sums[row * n + column] = effect_of_shift(laws[row].equation, laws[column].block, shapes[column]);
  }
  parallel::sum(sums);
  Vector constants(sums.begin() + n * n, sums.end());
  sums.resize(n * n);
  // A shape may vanish, and then any shift will do.
  for (std::size_t k = 0; k < n_evolving; ++k)
    if (std::abs(sums[k * n + k]) < 1e-200)
      sums[k * n + k] = std::max(std::abs(constants[k]), 1.);
  DenseLu(std::move(sums), static_cast<int>(n)).solve(constants);
  for (std::size_t k = 0; k < n; ++k)
    add_shift(constants[k], shapes[k], discretization.n_nodes(),
              discretization.block(correction, laws[k].block));
}

} // namespace phasefield
