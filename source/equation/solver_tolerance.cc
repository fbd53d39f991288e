#include <phasefield/equation/solver_tolerance.h>

#include <phasefield/base/eigenvalues.h>
#include <phasefield/base/parallel.h>

namespace phasefield {
namespace {

constexpr double min_auto_tolerance = 1e-6;

/// The estimates of the least eigenvalue are pessimistic, since the slow modes hold a small part of the
/// correction. Each may be this many times too small before it tightens the tolerance.
constexpr double coupling_slack = 3;
constexpr double diffusivity_slack = 2;
constexpr double interface_slack = 2;
constexpr double anisotropy_slack = 2;
/// A term that acts in some directions only is seldom the only one.
constexpr double least_anisotropy = 0.01;
/// While feedback lasts, the estimates have evidently missed a mode, and are lowered by this factor.
constexpr double feedback_factor = 0.1;
/// Successive corrections alternate if their correlation is below this.
constexpr double alternating_correlation = -0.7;
constexpr int careful_steps = 3;
/// A steady field may act back on the others far faster than the step, as a potential does on its charges. It
/// then magnifies their errors, which a loose solve does not notice. So a coupled solve has the first factor
/// on its tolerance. If it gains a digit in fewer iterations than the second number, the next few go without.
constexpr double stiff_steady_factor = 0.01;
constexpr double slow_iterations = 4;
constexpr int loose_solves = 4;

/// A sample of the nodes is enough. The stride is odd, so that it meets every kind of node.
constexpr std::size_t sampling_stride = 13;

/// The error, relative to the correction, that the scheme does not notice.
double allowed_error(const SolverSettings &settings, const StepEquation<Vector> &equation) {
  // With a constant step the correction is as large as the scheme's own error, which the solver must not add
  // to.
  if (!settings.has_adaptive_steps)
    return 1e-3;
  // The next predictor multiplies the solver's error by up to 2^(k + 1).
  return std::min(0.1, std::ldexp(1.6, -equation.order - 1)) / equation.beta;
}

/// Of a Jacobian: the rows of each field.
struct FieldRows {
  std::size_t own;
  /// The row with the time derivative.
  std::size_t balance;
  /// p q, or the rate of a field without a potential.
  double alpha;

  bool has_potential() const { return balance != own; }
};

template <typename Number>
std::vector<FieldRows> rows_of_fields(const StepJacobian<Number> &jacobian) {
  const FieldLayout &layout = jacobian.discretization.layout;
  std::vector<FieldRows> fields;
  for (std::size_t f = jacobian.first_field; f < jacobian.first_field + jacobian.n_fields; ++f) {
    const std::size_t own = layout.block_of(f) - jacobian.first_block;
    if (layout.potential_of(f))
      fields.push_back(
          {own, own + 1, -jacobian.rows[own].coupling(own + 1)->constant * jacobian.scalings[own + 1].rate});
    else
      fields.push_back({own, own, jacobian.scalings[own].rate});
  }
  return fields;
}

template <typename Number>
bool is_coupled_to_steady_field(const StepJacobian<Number> &jacobian) {
  const auto first = jacobian.discretization.model.fields.begin() + jacobian.first_field;
  return jacobian.n_fields > 1 &&
         std::any_of(first, first + jacobian.n_fields, std::mem_fn(&Field::is_steady));
}

/// The norm of what the predictor changes in the step.
template <typename Number>
double motion(const StepJacobian<Number> &jacobian, const StepEquation<Vector> &equation) {
  const Discretization &discretization = jacobian.discretization;
  double square = 0;
  for (const FieldRows &field : rows_of_fields(jacobian)) {
    const double *rate = discretization.block(equation.derivative, jacobian.first_block + field.own);
    const double factor = 1 / (equation.a * jacobian.scalings[field.own].unit);
    const std::size_t n = discretization.n_nodes();
#pragma omp simd reduction(+ : square)
    for (std::size_t i = 0; i < n; ++i)
      square += (factor * rate[i]) * (factor * rate[i]);
  }
  return std::sqrt(parallel::sum(square));
}

/// Moving an interface costs next to no energy, so only the time derivative resists it, while the
/// preconditioner has J raised to zero there. It shrinks as the steps grow.
template <typename Number>
double interface_eigenvalue(const StepJacobian<Number> &jacobian, const StepEquation<Vector> &equation,
                            double correction_norm) {
  const std::size_t n = jacobian.discretization.n_nodes();
  double least = 1;
  for (const FieldRows &field : rows_of_fields(jacobian)) {
    const auto &diagonal = jacobian.rows[field.own].own;
    if (diagonal.is_uniform)
      continue;
    const Number *values = diagonal.values.data();
    Number lowest = 0;
#pragma omp simd reduction(min : lowest)
    for (std::size_t i = 0; i < n; ++i)
      lowest = values[i] < lowest ? values[i] : lowest;
    // A conserved field's motion is resisted by diffusion over a distance, here taken as ten interface
    // widths.
    if (lowest < 0)
      least =
          std::min(least, field.has_potential() ? 10 * field.alpha / lowest / lowest : -field.alpha / lowest);
  }
  least = parallel::min(least);
  // An error in this mode counts against all that the step moves, which is often far more than the
  // correction. If it were as large, the predictor would keep the interface drifting.
  return least < 1 && correction_norm > 0 ? least * std::max(motion(jacobian, equation) / correction_norm, 1.)
                                          : least;
}

/// A fast reaction or a penalty makes the nodal matrix of two fields nearly singular, and Gauss-Seidel does
/// not see their slow combination. This is the least mean of 1 - J_ij J_ji / (J_ii J_jj).
template <typename Number>
double coupling_eigenvalue(const StepJacobian<Number> &jacobian) {
  const std::size_t n = jacobian.discretization.n_nodes();
  const std::vector<FieldRows> fields = rows_of_fields(jacobian);
  const double lowest = lowest_eigenvalue(jacobian.discretization);
  // A field's entry in one of its rows, with what stands in for the Laplacian.
  const auto diagonal = [&](const FieldRows &field, std::size_t row, std::size_t node) -> double {
    if (row != field.own)
      return std::max<double>((*jacobian.rows[row].coupling(field.own))[node], jacobian.scalings[row].rate);
    return std::max<double>(jacobian.rows[row].own[node], 0) + (field.has_potential()
                                                                    ? 2 * std::sqrt(field.alpha)
                                                                : field.alpha > 0 ? 1e-3 * field.alpha
                                                                                  : lowest);
  };
  Vector sums;
  const auto add_pair = [&](const FieldRows &first, std::size_t first_row, const FieldRows &second,
                            std::size_t second_row) {
    const auto *upper = jacobian.rows[first_row].coupling(second.own);
    const auto *lower = jacobian.rows[second_row].coupling(first.own);
    if (!upper || !lower)
      return;
    double &sum = sums.emplace_back();
    for (std::size_t node = 0; node < n; node += sampling_stride)
      sum += std::min(std::abs(1 - (*upper)[node] / diagonal(first, first_row, node) * (*lower)[node] /
                                       diagonal(second, second_row, node)),
                      1.);
  };
  for (std::size_t i = 0; i < fields.size(); ++i)
    for (std::size_t j = 0; j < i; ++j) {
      add_pair(fields[i], fields[i].own, fields[j], fields[j].own);
      if (fields[i].has_potential() || fields[j].has_potential())
        add_pair(fields[i], fields[i].balance, fields[j], fields[j].balance);
    }
  if (sums.empty())
    return 1;
  sums.push_back(std::ceil(static_cast<double>(n) / sampling_stride));
  parallel::sum(sums);
  return *std::min_element(sums.begin(), sums.end()) / sums.back();
}

/// Cross mobilities, or gradient terms that join fields, may leave a combination of the fields that hardly
/// diffuses. Only the time derivative resists its short waves. This is the least eigenvalue of the matrix of
/// those coefficients, with its diagonal scaled to 1, in the given row of each field.
double cross_eigenvalue(const StepOperator &step, const std::vector<std::size_t> &equations) {
  const std::size_t n = equations.size();
  std::vector<std::pair<std::size_t, const FormCoefficients::Nodal *>> entries;
  bool is_coupled = false;
  bool is_constant = true;
  for (std::size_t i = 0; i < n; ++i)
    for (const auto &term : step.coefficients.linearization.equations[equations[i]].diffusion_terms)
      if (const std::size_t j = std::find(equations.begin(), equations.end(), term.block) - equations.begin();
          j < n) {
        entries.emplace_back(i * n + j, &step.coefficients.nodal[term.coefficient]);
        is_coupled = is_coupled || j != i;
        is_constant = is_constant && entries.back().second->is_constant;
      }
  if (!is_coupled)
    return 1;
  double least = 1;
  Vector matrix, scaled(n * n);
  for (std::size_t node = 0; node < (is_constant ? 1 : step.discretization.n_nodes());
       node += sampling_stride) {
    matrix.assign(n * n, 0);
    for (const auto &[index, values] : entries)
      matrix[index] += values->is_constant ? values->largest : values->values[node];
    for (std::size_t i = 0; i < n; ++i)
      for (std::size_t j = 0; j <= i; ++j) {
        const double product = matrix[i * n + j] / matrix[i * n + i] * matrix[j * n + i] / matrix[j * n + j];
        scaled[i * n + j] = i == j ? 1
                            : product > 0 && std::isfinite(product)
                                ? std::copysign(std::sqrt(product), matrix[i * n + j])
                                : 0;
      }
    least = std::min(least, extreme_eigenvalues(scaled, static_cast<int>(n)).first);
  }
  return parallel::min(least);
}

template <typename Number>
double cross_eigenvalue(const StepOperator &step, const StepJacobian<Number> &jacobian) {
  std::vector<std::size_t> own, balances;
  double alpha = 1;
  for (const FieldRows &field : rows_of_fields(jacobian)) {
    own.push_back(jacobian.first_block + field.own);
    if (field.has_potential())
      balances.push_back(jacobian.first_block + field.balance);
    if (field.alpha > 0)
      alpha = std::min(alpha, field.alpha);
  }
  return std::max(std::min(cross_eigenvalue(step, own), cross_eigenvalue(step, balances)), alpha);
}

/// The preconditioner is isotropic, and overrates a stiffness or a diffusivity in its softest direction. This
/// is the least ratio of the eigenvalues within the planes of the coordinates.
double anisotropy_eigenvalue(const CellCoefficients &coefficients) {
  std::array<std::array<const CellValues *, 4>, 4> entries{};
  for (const CellCoefficients::Term &term : coefficients.terms)
    entries[term.test][term.trial] = &term.values;
  double least = 1;
  for (int i = 2; i <= 3; ++i)
    for (int j = 1; j < i; ++j)
      for (std::size_t q = 0; entries[i][i] && entries[j][j] && q < entries[i][i]->size();
           q += sampling_stride) {
        const double mean = ((*entries[i][i])[q] + (*entries[j][j])[q]) / 2;
        const double mixed = entries[i][j] ? (*entries[i][j])[q] : 0;
        const double radius = std::sqrt(std::pow((*entries[i][i])[q] - mean, 2) + mixed * mixed);
        if (mean > 0)
          least = std::min(least, (mean - radius) / (mean + radius));
      }
  return least;
}

template <typename Number>
double anisotropy_eigenvalue(const StepJacobian<Number> &jacobian) {
  double least = 1;
  for (std::size_t r = 0; r < jacobian.n_field_rows; ++r)
    for (const auto &entry : jacobian.rows[r].differentials)
      if (entry.column == r && entry.coefficients && !entry.coefficients->terms.empty())
        least = std::min(least, parallel::min(anisotropy_eigenvalue(*entry.coefficients)));
  return std::max(least, least_anisotropy);
}

} // namespace

void SolverTolerance::observe(const Discretization &discretization, const Vector &scales,
                              const Vector &correction, double iterations_per_digit) {
  n_loose_solves = n_loose_solves > 0                       ? n_loose_solves - 1
                   : iterations_per_digit < slow_iterations ? loose_solves
                                                            : 0;
  if (!settings.has_adaptive_steps || settings.tolerance > 0)
    return;
  const std::size_t n = discretization.n_nodes();
  last_corrections.resize(scales.size(), Floats(n));
  Vector sums;
  for (std::size_t f = 0; f < scales.size(); ++f) {
    const double *d = discretization.field(correction, f);
    const double factor = 1 / scales[f];
    float *last = last_corrections[f].data();
    float mixed = 0;
    float squares = 0;
#pragma omp simd reduction(+ : mixed, squares)
    for (std::size_t i = 0; i < n; ++i) {
      const auto value = static_cast<float>(factor * d[i]);
      mixed += value * last[i];
      squares += value * value + last[i] * last[i];
      last[i] = value;
    }
    sums.insert(sums.end(), {mixed, squares});
  }
  parallel::sum(sums);
  n_careful_steps = std::max(n_careful_steps - 1, 0);
  for (std::size_t f = 0; f < scales.size(); ++f)
    if (sums[2 * f] < alternating_correlation * sums[2 * f + 1] / 2)
      n_careful_steps = careful_steps;
}

template <typename Number>
double SolverTolerance::relative(const StepOperator &step, const StepJacobian<Number> &jacobian,
                                 const BlockPreconditioner<Number> &preconditioner,
                                 double correction_norm) const {
  if (settings.tolerance > 0)
    return settings.tolerance;
  const double least_eigenvalue =
      std::min({1., coupling_slack * coupling_eigenvalue(jacobian),
                coupling_slack * cross_eigenvalue(step, jacobian),
                anisotropy_slack * anisotropy_eigenvalue(jacobian),
                diffusivity_slack * std::sqrt(preconditioner.uniformity()),
                interface_slack * interface_eigenvalue(jacobian, step.equation, correction_norm)}) *
      (n_careful_steps > 0 ? feedback_factor : 1) *
      (n_loose_solves == 0 && is_coupled_to_steady_field(jacobian) ? stiff_steady_factor : 1);
  return std::max(allowed_error(settings, step.equation) * step.tolerance_factor * least_eigenvalue,
                  min_auto_tolerance);
}

template double SolverTolerance::relative(const StepOperator &, const StepJacobian<float> &,
                                          const BlockPreconditioner<float> &, double) const;
template double SolverTolerance::relative(const StepOperator &, const StepJacobian<double> &,
                                          const BlockPreconditioner<double> &, double) const;

} // namespace phasefield
