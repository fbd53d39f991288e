#include <phasefield/base/dense_lu.h>

#include <cstddef>
#include <utility>

extern "C" {
void dgetrf_(const int *m, const int *n, double *a, const int *lda, int *pivots, int *info);
void dgetrs_(const char *transpose, const int *n, const int *n_columns, const double *a, const int *lda,
             const int *pivots, double *b, const int *ldb, int *info, std::size_t transpose_length);
}

namespace phasefield {

DenseLu::DenseLu(std::vector<double> matrix, int n) : factors(std::move(matrix)), pivots(n) {
  int info = 0;
  if (n > 0)
    dgetrf_(&n, &n, factors.data(), &n, pivots.data(), &info);
}

void DenseLu::solve(std::vector<double> &right_hand_side) const {
  const int n = static_cast<int>(pivots.size());
  const int one = 1;
  int info = 0;
  // LAPACK read the rows as columns.
  if (n > 0)
    dgetrs_("T", &n, &one, factors.data(), &n, pivots.data(), right_hand_side.data(), &n, &info, 1);
}

} // namespace phasefield
