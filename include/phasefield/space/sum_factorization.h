#pragma once

#include <phasefield/space/cell_operator.h>

namespace phasefield {

/// Sum factorization on a batch of cells with n nodes in each direction. Each `apply` gives the product of
/// the cells' matrices with u.
template <typename Number, int dimension, int n>
struct SumFactorization {
  using Values = Pack<Number>;
  static constexpr int n_points = dimension == 2 ? n * n : n * n * n;

  explicit SumFactorization(const ReferenceCell &reference) {
    std::copy_n(reference.derivative.entries.begin(), n * n, derivative.begin());
    std::copy_n(reference.weights.begin(), n_points, weights.begin());
  }

  /// Calls `visit(first point, stride)` for each grid line.
  template <int direction, typename Visit>
  static void for_each_line(const Visit &visit) {
    constexpr int stride = direction == 0 ? 1 : direction == 1 ? n : n * n;
#pragma GCC unroll 1
    for (int line = 0; line < n_points / n; ++line)
      visit(line / stride * stride * n + line % stride, stride);
  }

  /// With differences, a constant has a derivative of exactly zero.
  std::array<Values, n> differentiate(const Values *u, int stride) const {
    std::array<Values, n> differences, result;
    for (int j = 1; j < n; ++j)
      differences[j] = u[j * stride] - u[0];
    for (int i = 0; i < n; ++i) {
      result[i] = derivative[i * n + 1] * differences[1];
      for (int j = 2; j < n; ++j)
        result[i] += derivative[i * n + j] * differences[j];
    }
    return result;
  }

  /// Its exact transpose, so that the results of a line sum to zero.
  template <bool adds>
  void integrate(const std::array<Values, n> &flux, int stride, Values *result) const {
    Values first = adds ? result[0] : Values{};
    for (int j = 1; j < n; ++j) {
      Values sum = derivative[j] * flux[0];
      for (int i = 1; i < n; ++i)
        sum += derivative[i * n + j] * flux[i];
      first -= sum;
      result[j * stride] = adds ? result[j * stride] + sum : sum;
    }
    result[0] = first;
  }

  /// Of the directions from this one on, one after the other.
  template <int direction>
  void gradient(const Values *u, Values *derivatives) const {
    for_each_line<direction>([&](int first, int stride) {
      const std::array<Values, n> line = differentiate(u + first, stride);
      for (int i = 0; i < n; ++i)
        derivatives[direction * n_points + first + i * stride] = line[i];
    });
    if constexpr (direction + 1 < dimension)
      gradient<direction + 1>(u, derivatives);
  }

  /// Adds the transpose of `gradient`.
  template <int direction>
  void divergence(const Values *fluxes, Values *result) const {
    for_each_line<direction>([&](int first, int stride) {
      std::array<Values, n> line;
      for (int i = 0; i < n; ++i)
        line[i] = fluxes[direction * n_points + first + i * stride];
      integrate<true>(line, stride, result + first);
    });
    if constexpr (direction + 1 < dimension)
      divergence<direction + 1>(fluxes, result);
  }

  /// An entry of the tensor at a point, with the weight unless it is constant.
  template <bool is_constant>
  static const Values &entry(const Values *factors, int number, int point) {
    return factors[is_constant ? number : number * n_points + point];
  }

  template <bool is_constant>
  Values weighted(const Values &value, int point) const {
    return is_constant ? weights[point] * value : value;
  }

  template <bool is_constant, int direction = 0>
  void apply_diagonal(const Values *factors, const Values *u, Values *result) const {
    for_each_line<direction>([&](int first, int stride) {
      std::array<Values, n> line = differentiate(u + first, stride);
      for (int i = 0; i < n; ++i)
        line[i] *= weighted<is_constant>(entry<is_constant>(factors, direction, first + i * stride),
                                         first + i * stride);
      integrate<(direction > 0)>(line, stride, result + first);
    });
    if constexpr (direction + 1 < dimension)
      apply_diagonal<is_constant, direction + 1>(factors, u, result);
  }

  /// The first direction stays in registers.
  template <bool is_constant>
  void apply_symmetric(const Values *factors, const Values *u, Values *work, Values *result) const {
    gradient<1>(u, work);
    for_each_line<0>([&](int first, int) {
      std::array<Values, n> line = differentiate(u + first, 1);
      for (int i = 0; i < n; ++i) {
        const int q = first + i;
        std::array<Values, dimension> given{line[i]};
        for (int d = 1; d < dimension; ++d)
          given[d] = work[d * n_points + q];
        for (int d = 0; d < dimension; ++d) {
          Values flux = entry<is_constant>(factors, symmetric_index(d, 0), q) * given[0];
          for (int e = 1; e < dimension; ++e)
            flux += entry<is_constant>(factors, symmetric_index(d, e), q) * given[e];
          (d == 0 ? line[i] : work[d * n_points + q]) = weighted<is_constant>(flux, q);
        }
      }
      integrate<false>(line, 1, result + first);
    });
    divergence<1>(work, result);
  }

  /// Both arrays have room for the derivatives after the values.
  void apply_general(const std::vector<CellOperator::Factors::Pair> &pairs, const Values *factors, Values *u,
                     Values *result) const {
    gradient<0>(u, u + n_points);
    std::fill_n(result, (dimension + 1) * n_points, Values{});
    for (const auto [test, trial] : pairs)
      for (int q = 0; q < n_points; ++q)
        result[test * n_points + q] += *factors++ * u[trial * n_points + q];
    divergence<0>(result + n_points, result);
  }

  std::array<Number, std::size_t{n} * n> derivative{};
  std::array<Number, n_points> weights{};
};

} // namespace phasefield
