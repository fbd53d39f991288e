#include <phasefield/equation/nonlocal_terms.h>

#include <phasefield/base/parallel.h>

namespace phasefield {
namespace {

template <typename Number>
double local_product(const Vector &a, const Number *b) {
  const double *values = a.data();
  const std::size_t n = a.size();
  double sum = 0;
#pragma omp simd reduction(+ : sum)
  for (std::size_t i = 0; i < n; ++i)
    sum += values[i] * b[i];
  return sum;
}

template <typename Number>
void add_multiple(double factor, const Vector &term, Number *sum) {
  for (std::size_t i = 0; i < term.size(); ++i)
    sum[i] += static_cast<Number>(factor * term[i]);
}

Vector scaled_values(const FormCoefficients::Nodal &coefficient, double factor, std::size_t n) {
  Vector values = coefficient.is_constant ? Vector(n, coefficient.largest) : coefficient.values;
  for (double &value : values)
    value *= factor;
  return values;
}

void multiply_by(Vector &values, const Vector &factors) {
  std::transform(values.begin(), values.end(), factors.begin(), values.begin(), std::multiplies());
}

} // namespace

void NonlocalTerms::update(const StepOperator &step, const std::vector<BlockScaling> &scalings) {
  const Linearization &linearization = step.coefficients.linearization;
  n_rows = scalings.size();
  has_displacement = linearization.form.solves_displacement();
  means.clear();
  constraints.clear();
  for (std::size_t mean = 0; mean < linearization.means.size(); ++mean)
    add_mean(step, scalings, mean);
  const std::vector<std::size_t> constrained = linearization.constrained_equations();
  for (const std::size_t e : step.active_constraints())
    if (e >= first_block && e < first_block + n_rows)
      add_constraint(step, scalings[e - first_block], e,
                     std::find(constrained.begin(), constrained.end(), e) - constrained.begin());
}

void NonlocalTerms::add_mean(const StepOperator &step, const std::vector<BlockScaling> &scalings,
                             std::size_t number) {
  const Linearization &linearization = step.coefficients.linearization;
  const std::size_t n = discretization.n_nodes();
  Mean mean;
  for (std::size_t r = 0; r < n_rows; ++r)
    for (const Linearization::NodalTerm &term : linearization.equations[first_block + r].nodal_terms)
      for (const auto &[called, coefficient] : term.by_means) {
        if (called != number)
          continue;
        Vector values = scaled_values(step.coefficients.nodal[coefficient], scalings[r].row_factor, n);
        if (scalings[r].has_varying_weight)
          multiply_by(values, scalings[r].nodal_factors[0]);
        for (const int node : discretization.dirichlet_nodes(linearization.form.equations[first_block + r]))
          values[node] = 0;
        mean.column.emplace_back(r, std::move(values));
      }
  if (mean.column.empty() || linearization.means[number].derivatives.empty())
    return;
  const double divisor = divisor_of(linearization.form.means[number], discretization.space);
  for (const auto &[block, is_by_rate, coefficient] : linearization.means[number].derivatives) {
    const double factor = step.response(is_by_rate) * scalings[block - first_block].unit / divisor;
    multiply_by(
        mean.row
            .emplace_back(block - first_block, scaled_values(step.coefficients.nodal[coefficient], factor, n))
            .second,
        discretization.space.mass());
  }
  means.push_back(std::move(mean));
}

void NonlocalTerms::add_constraint(const StepOperator &step, const BlockScaling &scaling, std::size_t e,
                                   std::size_t number) {
  Vector direction = step.multiplier_weights(e);
  if (scaling.has_varying_weight)
    multiply_by(direction, scaling.nodal_factors[0]);
  const double mean = mean_of(direction.data());
  // Where nothing can move, nothing needs holding.
  if (!(mean > 0))
    return;
  for (double &value : direction)
    value /= mean;
  constraints.push_back({e - first_block, std::move(direction), scaling.rate + 1, number});
}

const NonlocalTerms::Constraint *NonlocalTerms::constraint_of(std::size_t row) const {
  const auto found = std::find_if(constraints.begin(), constraints.end(),
                                  [row](const Constraint &constraint) { return constraint.row == row; });
  return found == constraints.end() ? nullptr : &*found;
}

template <typename Number>
double NonlocalTerms::mean_of(const Number *values) const {
  return parallel::sum(local_product(discretization.space.mass(), values)) / discretization.space.volume();
}

template <typename Number>
void NonlocalTerms::set_mean(double mean, const Vector &direction, Number *values) const {
  add_multiple(mean - mean_of(values), direction, values);
}

template <typename Number>
void NonlocalTerms::apply(const Number *x, Number *product) const {
  for (const Mean &mean : means) {
    double value = 0;
    for (const auto &[row, weights] : mean.row)
      value += local_product(weights, x + row * stride);
    value = parallel::sum(value);
    for (const auto &[row, effects] : mean.column)
      add_multiple(value, effects, product + row * stride);
  }
  for (const Constraint &constraint : constraints)
    set_mean(constraint.strength * mean_of(x + constraint.row * stride), constraint.direction,
             product + constraint.row * stride);
}

/// Those components of the displacement that can move freely all have the same scaling.
NonlocalTerms::Mean NonlocalTerms::term_of_motion(const Vector &motion) const {
  const Space &space = discretization.space;
  const int n_components = discretization.layout.n_components();
  Mean term;
  for (int c = 0; c < n_components; ++c) {
    Vector values(motion.begin() + c * space.size(), motion.begin() + (c + 1) * space.size());
    term.column.emplace_back(n_rows - n_components + c, values);
    multiply_by(values, space.mass());
    term.row.emplace_back(n_rows - n_components + c, std::move(values));
  }
  return term;
}

void NonlocalTerms::add_border(std::vector<SparseMatrix::Entry> &entries, Vector &diagonal,
                               Vector &right_hand_side) const {
  const std::size_t n = discretization.n_nodes();
  const std::vector<int> starts = parallel::range_starts(n_rows * n);
  int added = starts.back();
  const auto add_term = [&](const Mean &term, double own_entry, double known) {
    // The new equation is scaled to entries of about 1 in sum.
    double size = 0;
    for (const auto &[row, values] : term.row)
      for (const double value : values)
        size += std::abs(value);
    size = parallel::sum(size);
    size = size > 0 ? size : 1;
    const auto unknown = [&](std::size_t row, std::size_t i) {
      return starts[parallel::rank()] + static_cast<int>(row * n + i);
    };
    for (const auto &[row, values] : term.column)
      for (std::size_t i = 0; i < n; ++i)
        entries.push_back({unknown(row, i), added, values[i] * size});
    for (const auto &[row, values] : term.row)
      for (std::size_t i = 0; i < n; ++i)
        entries.push_back({added, unknown(row, i), values[i] / size});
    ++added;
    if (parallel::rank() + 1 == parallel::n_ranks()) {
      diagonal.push_back(own_entry);
      right_hand_side.push_back(known / size);
    }
  };
  for (const Mean &mean : means)
    add_term(mean, -1, 0);
  if (has_displacement)
    for (const Vector &motion : discretization.displacements().free_motions)
      add_term(term_of_motion(motion), 0, 0);
  for (const Constraint &constraint : constraints) {
    const double volume = discretization.space.volume();
    Vector direction = constraint.direction;
    for (double &value : direction)
      value /= volume;
    add_term({{{constraint.row, direction}}, {{constraint.row, discretization.space.mass()}}}, 0,
             volume * mean_of(right_hand_side.data() + constraint.row * n) / constraint.strength);
  }
}

template void NonlocalTerms::apply(const float *, float *) const;
template void NonlocalTerms::apply(const double *, double *) const;
template double NonlocalTerms::mean_of(const float *) const;
template double NonlocalTerms::mean_of(const double *) const;
template void NonlocalTerms::set_mean(double, const Vector &, float *) const;
template void NonlocalTerms::set_mean(double, const Vector &, double *) const;

} // namespace phasefield
