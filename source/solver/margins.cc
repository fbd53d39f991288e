#include <phasefield/solver/margins.h>

#include <phasefield/base/parallel.h>

#include <cmath>
#include <numeric>

namespace phasefield {
namespace {

/// A sample of the nodes is enough. The stride is odd, so that it meets every kind of node.
constexpr std::size_t stride = 13;

/// A field's terms in one kind of equation, without its Laplacian.
struct NodalRow {
  const std::vector<FieldRows::Coupling> &others;
  const float *own;
  double least;

  double diagonal(std::size_t node) const { return least + (own ? std::max(own[node], 0.F) : 0); }
};

NodalRow nodal_row(const FieldRows &rows, std::size_t field, bool of_reactions) {
  if (!rows.is_conserved)
    return {rows.couplings, rows.diagonal.data(), 1e-3 * rows.alpha};
  if (of_reactions)
    return {rows.reactions, FieldRows::find(rows.reactions, field), rows.alpha};
  return {rows.couplings, rows.diagonal.data(), 2 * std::sqrt(rows.alpha)};
}

} // namespace

double mobility_margin(const std::vector<FieldRows> &rows) {
  double least = 1;
  for (const FieldRows &field : rows)
    if (field.weighted_laplacian)
      least = parallel::min(std::accumulate(field.relative_mobility.begin(), field.relative_mobility.end(),
                                            least, [](double a, double b) { return std::min(a, b); }));
  return 2 * std::sqrt(least);
}

double interface_margin(const std::vector<FieldRows> &rows, std::size_t n_nodes) {
  double least = 1;
  for (const FieldRows &field : rows) {
    if (field.uniform_diagonal)
      continue;
    float lowest = 0;
#pragma omp simd reduction(min : lowest)
    for (std::size_t i = 0; i < n_nodes; ++i)
      lowest = std::min(lowest, field.diagonal[i]);
    // A conserved field's motion is resisted by diffusion over a distance, here taken as ten interface
    // widths.
    if (lowest < 0)
      least =
          std::min(least, field.is_conserved ? 10 * field.alpha / lowest / lowest : -field.alpha / lowest);
  }
  return parallel::min(least);
}

double coupling_margin(const std::vector<FieldRows> &rows, std::size_t n_nodes) {
  Vector sums;
  for (std::size_t i = 0; i < rows.size(); ++i)
    for (std::size_t j = 0; j < i; ++j)
      for (const bool of_reactions : {false, true}) {
        const NodalRow first = nodal_row(rows[i], i, of_reactions);
        const NodalRow second = nodal_row(rows[j], j, of_reactions);
        const float *upper = FieldRows::find(first.others, j);
        const float *lower = FieldRows::find(second.others, i);
        if (!upper || !lower || (of_reactions && !rows[i].is_conserved && !rows[j].is_conserved))
          continue;
        double &sum = sums.emplace_back();
        for (std::size_t node = 0; node < n_nodes; node += stride)
          sum += std::min(
              std::abs(1 - upper[node] / first.diagonal(node) * lower[node] / second.diagonal(node)), 1.);
      }
  if (sums.empty())
    return 1;
  sums.push_back(std::ceil(static_cast<double>(n_nodes) / stride));
  parallel::sum(sums);
  return std::max(*std::min_element(sums.begin(), sums.end()) / sums.back(), 1e-6);
}

} // namespace phasefield
