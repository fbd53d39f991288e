#include <phasefield/space/vector_operator.h>

#include <phasefield/base/parallel.h>

namespace phasefield {
namespace {

/// Calls `visit(row, column, term)`, always in the same order.
template <typename Visit>
void for_each_term(const VectorOperator::Blocks &blocks, const Visit &visit) {
  const int n = static_cast<int>(blocks.size());
  for (int row = 0; row < n; ++row)
    for (int column = 0; column < n; ++column)
      if (const CellCoefficients *block = blocks[row][column])
        for (const CellCoefficients::Term &term : block->terms)
          visit(row, column, term);
}

} // namespace

VectorOperator::VectorOperator(const CellQuadrature &quadrature, const Blocks &blocks)
    : quadrature(quadrature), n_components(static_cast<int>(blocks.size())) {
  for_each_term(blocks, [&](int row, int column, const CellCoefficients::Term &term) {
    const CellValues &values = term.values;
    Term &own = all_terms.emplace_back(Term{row, term.test, column, term.trial, nullptr, 0});
    if (std::adjacent_find(values.begin(), values.end(), std::not_equal_to()) == values.end())
      own.constant = values.empty() ? 0 : values.front();
    else if (const auto known = std::find(arrays.begin(), arrays.end(), values); known != arrays.end())
      own.values = &*known;
    else
      own.values = &arrays.emplace_back(values);
  });
}

void VectorOperator::apply(const double *x, double *result) const {
  const NodeMap &nodes = quadrature.space.nodes();
  const int n = quadrature.n_points;
  const int stride = (quadrature.n_coordinates + 1) * n;
  std::vector<Vector> ghosted(n_components), sums(n_components, Vector(nodes.ghosted_size()));
  for (int c = 0; c < n_components; ++c)
    ghosted[c] = nodes.with_ghosts(x + c * nodes.n_owned());
  std::vector<Batch> trials(n_components * stride), tests(trials.size());
  for (std::size_t b = 0; b < quadrature.n_batches(); ++b) {
    for (int c = 0; c < n_components; ++c) {
      quadrature.batches.gather(b, ghosted[c].data(), &trials[c * stride]);
      quadrature.differentiate(&trials[c * stride]);
      quadrature.to_space(b, &trials[c * stride]);
    }
    std::fill(tests.begin(), tests.end(), Batch{});
    for (const Term &term : all_terms) {
      const Batch *trial = &trials[term.column * stride + term.trial * n];
      Batch *test = &tests[term.row * stride + term.test * n];
      if (const Batch *values = term.values ? quadrature.batch(*term.values, b) : nullptr)
        for (int i = 0; i < n; ++i)
          test[i] += values[i] * trial[i];
      else
        for (int i = 0; i < n; ++i)
          test[i] += term.constant * trial[i];
    }
    for (int c = 0; c < n_components; ++c) {
      quadrature.to_weighted_reference(b, &tests[c * stride]);
      quadrature.differentiate_transposed(&tests[c * stride]);
      quadrature.batches.scatter(b, &tests[c * stride], sums[c].data());
    }
  }
  for (int c = 0; c < n_components; ++c) {
    nodes.compress(sums[c]);
    std::copy(sums[c].begin(), sums[c].end(), result + c * nodes.n_owned());
  }
}

std::pair<double, double> VectorOperator::ratios_of(const Blocks &blocks) const {
  // The largest ratio, and the largest reciprocal.
  Vector largest(2);
  auto own = all_terms.begin();
  for_each_term(blocks, [&](int row, int column, const CellCoefficients::Term &term) {
    for (std::size_t q = 0; row == column && term.test == term.trial && q < term.values.size(); ++q)
      if (const double old = own->values ? (*own->values)[q] : own->constant; old > 0 && term.values[q] > 0) {
        largest[0] = std::max(largest[0], term.values[q] / old);
        largest[1] = std::max(largest[1], old / term.values[q]);
      }
    ++own;
  });
  parallel::max(largest);
  return {1 / largest[1], largest[0]};
}

} // namespace phasefield
