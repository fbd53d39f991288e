#include <phasefield/space/tensor_product.h>

namespace phasefield {
namespace {

/// With its length known, a line stays in registers.
template <int n, typename Number>
void apply_to_lines_of(const Matrix1D &matrix, int n_inner, int n_outer, const Number *in, Number *out) {
  const int n_rows = matrix.n_rows;
  const double *entries = matrix.entries.data();
  for (int outer = 0; outer < n_outer; ++outer, in += n * n_inner, out += n_rows * n_inner)
    for (int inner = 0; inner < n_inner; ++inner) {
      Number line[n];
      for (int j = 0; j < n; ++j)
        line[j] = in[j * n_inner + inner];
      for (int i = 0; i < n_rows; ++i) {
        Number sum = entries[i * n] * line[0];
        for (int j = 1; j < n; ++j)
          sum += entries[i * n + j] * line[j];
        out[i * n_inner + inner] = sum;
      }
    }
}

} // namespace

template <typename Number>
void apply_to_lines(const Matrix1D &matrix, int n_inner, int n_outer, const Number *in, Number *out) {
  static constexpr std::array kernels{apply_to_lines_of<2, Number>, apply_to_lines_of<3, Number>,
                                      apply_to_lines_of<4, Number>, apply_to_lines_of<5, Number>,
                                      apply_to_lines_of<6, Number>, apply_to_lines_of<7, Number>};
  kernels.at(matrix.n_columns - 2)(matrix, n_inner, n_outer, in, out);
}

template void apply_to_lines(const Matrix1D &, int, int, const double *, double *);
template void apply_to_lines(const Matrix1D &, int, int, const Batch *, Batch *);

} // namespace phasefield
