#include <phasefield/base/eigenvalues.h>

#include <cmath>
#include <cstddef>

extern "C" void dsyev_(const char *job, const char *triangle, const int *n, double *a, const int *lda,
                       double *eigenvalues, double *work, const int *work_size, int *info,
                       std::size_t job_length, std::size_t triangle_length);

namespace phasefield {

std::pair<double, double> extreme_eigenvalues(std::vector<double> &matrix, int n) {
  if (n == 1)
    return {matrix[0], matrix[0]};
  if (n == 2) {
    const double mean = (matrix[0] + matrix[3]) / 2;
    const double radius = std::hypot(matrix[0] - mean, matrix[2]);
    return {mean - radius, mean + radius};
  }
  const int work_size = 3 * n;
  std::vector<double> values(n + work_size);
  int info = 0;
  // LAPACK reads the rows as columns.
  dsyev_("N", "U", &n, matrix.data(), &n, values.data(), values.data() + n, &work_size, &info, 1, 1);
  return {values[0], values[n - 1]};
}

} // namespace phasefield
