#include <phasefield/space/cell_operator.h>

#include <phasefield/space/cell_matrix.h>

namespace phasefield {
namespace {

/// Whether a term has a share in a pair of the reference cell: derivatives mix, but not with the value.
bool contributes(const CellCoefficients::Term &term, int test, int trial) {
  return (test == 0) == (term.test == 0) && (trial == 0) == (term.trial == 0);
}

bool is_zero(const Batch &values) {
  for (std::size_t lane = 0; lane < batch_size; ++lane)
    if (values[lane] != 0)
      return false;
  return true;
}

} // namespace

auto CellOperator::pairs(bool is_rectangular) const -> std::vector<Factors::Pair> {
  std::vector<Factors::Pair> result;
  for (int test = 0; test <= quadrature.dimension; ++test)
    for (int trial = 0; trial <= quadrature.dimension; ++trial) {
      const bool is_diffusive = test > 0 && trial > 0 && (has_diffusivity() || !has_general_terms()) &&
                                (test == trial || has_general_terms() || !is_rectangular);
      if (is_diffusive || std::any_of(coefficients.terms.begin(), coefficients.terms.end(),
                                      [&](const auto &term) { return contributes(term, test, trial); }))
        result.push_back({test, trial});
    }
  return result;
}

void CellOperator::factors(std::size_t b, Factors &result) const {
  const int n = quadrature.n_points;
  const double *weights = quadrature.space.reference().weights.data();
  const bool is_rectangular = quadrature.is_rectangular(b);
  if (std::exchange(result.is_rectangular, is_rectangular) != is_rectangular)
    result.pairs = pairs(is_rectangular);
  result.values.resize(result.pairs.size() * n);

  const double constant = coefficients.constant_diffusivity;
  const Batch *varying =
      coefficients.diffusivity.empty() ? nullptr : quadrature.batch(coefficients.diffusivity, b);
  Batch *factor = result.values.data();
  for (const auto [test, trial] : result.pairs) {
    if (test == 0 || trial == 0 || !has_diffusivity())
      std::fill_n(factor, n, Batch{});
    else {
      const auto [geometric, stride] = quadrature.geometric_factor(b, test - 1, trial - 1);
      for (int i = 0; i < n; ++i)
        factor[i] = weights[i] * geometric[i * stride] * (constant + (varying ? varying[i] : Batch{}));
    }
    for (const CellCoefficients::Term &term : coefficients.terms) {
      if (!contributes(term, test, trial))
        continue;
      const auto geometric = [&, test = test, trial = trial](int i) {
        const CellQuadrature::PointGeometry &point = quadrature.geometry(b, i);
        return point.measure * point.chain_rule(test, term.test) * point.chain_rule(trial, term.trial);
      };
      const Batch *values = quadrature.batch(term.values, b);
      if (!is_rectangular)
        for (int i = 0; i < n; ++i)
          factor[i] += weights[i] * geometric(i) * values[i];
      else if (const Batch common = geometric(0); !is_zero(common))
        for (int i = 0; i < n; ++i)
          factor[i] += weights[i] * common * values[i];
    }
    factor += n;
  }
  if (quadrature.space.domain().symmetry == Symmetry::spherical && quadrature.space.reference().degree > 1)
    result.top_modes = spherical_correction(b);
}

/// With the cell's least diffusivity, so that the matrix stays positive.
Batch CellOperator::spherical_correction(std::size_t b) const {
  Batch least{};
  for (int i = 0; i < quadrature.n_points && !coefficients.diffusivity.empty(); ++i) {
    const Batch value = quadrature.batch(coefficients.diffusivity, b)[i];
    least = i == 0 ? value : value < least ? value : least;
  }
  const Batch width = 1 / quadrature.geometry(b, 0).inverse_jacobian[0][0];
  return -4 * M_PI * quadrature.n_points * width * (coefficients.constant_diffusivity + least);
}

void CellOperator::apply_factors(const Factors &integrand, const Batch *trials, Batch *tests) const {
  const int n = quadrature.n_points;
  const Batch *factor = integrand.values.data();
  for (const auto [test, trial] : integrand.pairs)
    for (int i = 0; i < n; ++i)
      tests[test * n + i] += *factor++ * trials[trial * n + i];
  if (!integrand.top_modes)
    return;
  const Matrix1D &to_legendre = quadrature.space.reference().to_legendre;
  Batch top_mode{};
  for (int i = 1; i < n; ++i)
    top_mode += to_legendre(n - 1, i) * (trials[i] - trials[0]);
  for (int i = 0; i < n; ++i)
    tests[i] += to_legendre(n - 1, i) * *integrand.top_modes * top_mode;
}

void CellOperator::apply_terms(std::size_t b, Batch *trials, Batch *tests) const {
  const int n = quadrature.n_points;
  quadrature.to_space(b, trials);
  for (const CellCoefficients::Term &term : coefficients.terms) {
    if (std::max(term.test, term.trial) > quadrature.n_coordinates)
      continue;
    const Batch *values = quadrature.batch(term.values, b);
    const Batch *trial = trials + term.trial * n;
    Batch *test = tests + term.test * n;
    for (int i = 0; i < n; ++i)
      test[i] += values[i] * trial[i];
  }
  quadrature.to_weighted_reference(b, tests);
}

Vector CellOperator::apply(const double *x) const {
  const NodeMap &nodes = quadrature.space.nodes();
  const Vector ghosted = nodes.with_ghosts(x);
  Vector result(ghosted.size());
  Factors integrand;
  std::vector<Batch> trials((quadrature.n_coordinates + 1) * quadrature.n_points);
  std::vector<Batch> tests(trials.size());
  for (std::size_t b = 0; b < quadrature.n_batches(); ++b) {
    quadrature.batches.gather(b, ghosted.data(), trials.data());
    quadrature.differentiate(trials.data());
    std::fill(tests.begin(), tests.end(), Batch{});
    if (has_diffusivity()) {
      factors(b, integrand);
      apply_factors(integrand, trials.data(), tests.data());
    } else
      apply_terms(b, trials.data(), tests.data());
    quadrature.differentiate_transposed(tests.data());
    quadrature.batches.scatter(b, tests.data(), result.data());
  }
  nodes.compress(result);
  return quotients(std::move(result), quadrature.space.mass());
}

template <typename Visit>
void CellOperator::for_each_cell(const Visit &visit) const {
  const NodeMap &nodes = quadrature.space.nodes();
  Factors integrand;
  CellMatrix matrix(quadrature.space.reference(), nodes);
  for (std::size_t b = 0; b < quadrature.n_batches(); ++b) {
    factors(b, integrand);
    matrix.integrate(integrand);
    for (std::size_t lane = 0; lane < quadrature.batches.n_lanes<double>(b); ++lane)
      visit(matrix, lane, quadrature.batches.cell_at(b * batch_size + lane));
  }
}

Vector CellOperator::diagonal() const {
  Vector result(quadrature.space.nodes().ghosted_size());
  for_each_cell([&](CellMatrix &matrix, std::size_t lane, std::size_t cell) {
    matrix.add_diagonal(lane, cell, result);
  });
  quadrature.space.nodes().compress(result);
  return result;
}

SparseMatrix CellOperator::off_diagonal() const {
  const NodeMap &nodes = quadrature.space.nodes();
  const Partitioner &partitioner = nodes.partitioner();
  std::vector<SparseMatrix::Entry> entries;
  entries.reserve(nodes.n_cells() * quadrature.n_points *
                  (quadrature.dimension * quadrature.space.reference().degree + 1));
  for_each_cell([&](CellMatrix &matrix, std::size_t lane, std::size_t cell) {
    for (const SparseMatrix::Entry &entry : matrix.entries(lane, cell))
      if (entry.row != entry.column)
        entries.push_back(
            {partitioner.global_index(entry.row), partitioner.global_index(entry.column), entry.value});
  });
  return {std::move(entries), nodes.n_owned(), nodes.n_owned()};
}

} // namespace phasefield
