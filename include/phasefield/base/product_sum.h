#pragma once

#include <array>
#include <cstddef>

namespace phasefield {

/// Adds products of arrays to a sum, several in one pass. The sum is then read and written less often, and
/// the processor fetches the arrays side by side.
template <typename Number>
class ProductSum {
public:
  ProductSum(Number *sum, std::size_t n) : sum(sum), n(n) {}

  /// Adds factor weights (x - origin), at the latest in `finish`. Null weights are 1, and a null origin is 0.
  void add(Number factor, const Number *weights, const Number *x, const Number *origin = nullptr) {
    if (factor == 0)
      return;
    if (n_waiting == waiting.size() ||
        (n_waiting > 0 && (!weights != !waiting[0].weights || !origin != !waiting[0].origin)))
      finish();
    waiting[n_waiting++] = {factor, weights, x, origin};
  }

  void finish() {
    if (n_waiting > 0)
      add_waiting<max_terms>();
    n_waiting = 0;
  }

private:
  static constexpr std::size_t max_terms = 5;

  struct Term {
    Number factor;
    const Number *weights;
    const Number *x;
    const Number *origin;
  };

  template <std::size_t count>
  void add_waiting() const {
    if constexpr (count > 1)
      if (n_waiting < count)
        return add_waiting<count - 1>();
    if (waiting[0].weights)
      waiting[0].origin ? pass<count, true, true>() : pass<count, true, false>();
    else
      waiting[0].origin ? pass<count, false, true>() : pass<count, false, false>();
  }

  template <std::size_t count, bool has_weights, bool has_origin>
  void pass() const {
    const std::array<Term, max_terms> terms = waiting;
    Number *const result = sum;
    const std::size_t size = n;
#pragma omp simd
    for (std::size_t i = 0; i < size; ++i) {
      Number total = result[i];
#pragma GCC unroll 5
      for (std::size_t k = 0; k < count; ++k)
        total += (has_weights ? terms[k].factor * terms[k].weights[i] : terms[k].factor) *
                 (has_origin ? terms[k].x[i] - terms[k].origin[i] : terms[k].x[i]);
      result[i] = total;
    }
  }

  Number *sum;
  std::size_t n;
  std::array<Term, max_terms> waiting{};
  std::size_t n_waiting = 0;
};

} // namespace phasefield
