#include <phasefield/scheme/polynomial.h>

#include <algorithm>
#include <stdexcept>

// LAPACK's eigenvalues of a real matrix. Fortran passes the lengths of the two strings last.
extern "C" void dgeev_(const char *left_job, const char *right_job, const int *size, double *matrix,
                       const int *stride, double *real, double *imaginary, double *left,
                       const int *left_stride, double *right, const int *right_stride, double *work,
                       const int *work_size, int *info, std::size_t, std::size_t);

namespace phasefield::polynomial {
namespace {

Polynomial derivative(const Polynomial &p) {
  Polynomial result;
  for (std::size_t power = 1; power < p.size(); ++power)
    result.push_back(power * p[power]);
  return result;
}

// Increasing points from left to right, between which p is monotone. The derivative has at most one root on
// each of its own monotone pieces, so the recursion misses none, however close they lie.
std::vector<double> monotone_pieces(const Polynomial &p, double left, double right) {
  if (p.size() <= 2)
    return {left, right};

  const Polynomial slope = derivative(p);
  const std::vector<double> ends = monotone_pieces(slope, left, right);
  std::vector<double> points{left};
  for (std::size_t i = 0; i + 1 < ends.size(); ++i) {
    const bool rising = value(slope, ends[i]) > 0;
    const auto same_direction = [&](double x) { return (value(slope, x) > 0) == rising; };
    if (!same_direction(ends[i + 1]))
      points.push_back(bisect(same_direction, ends[i], ends[i + 1]));
  }
  points.push_back(right);
  return points;
}

} // namespace

Polynomial product(const Polynomial &p, const Polynomial &q) {
  if (p.empty() || q.empty())
    return {};
  Polynomial result(p.size() + q.size() - 1, 0.);
  for (std::size_t i = 0; i < p.size(); ++i)
    for (std::size_t j = 0; j < q.size(); ++j)
      result[i + j] += p[i] * q[j];
  return result;
}

void add(Polynomial &p, double factor, const Polynomial &q) {
  p.resize(std::max(p.size(), q.size()), 0.);
  for (std::size_t i = 0; i < q.size(); ++i)
    p[i] += factor * q[i];
}

double minimum(const Polynomial &p, double left, double right) {
  double least = value(p, left);
  for (const double x : monotone_pieces(p, left, right))
    least = std::min(least, value(p, x));
  return least;
}

std::vector<std::complex<double>> roots(Polynomial p) {
  while (!p.empty() && p.back() == 0)
    p.pop_back();
  const int degree = static_cast<int>(p.size()) - 1;
  if (degree < 1)
    return {};

  // The roots are the eigenvalues of the companion matrix, stored by columns.
  std::vector<double> companion(degree * degree, 0.);
  for (int column = 0; column < degree; ++column) {
    companion[column * degree] = -p[degree - 1 - column] / p[degree];
    if (column + 1 < degree)
      companion[column * degree + column + 1] = 1;
  }

  const int one = 1;
  const int work_size = 4 * degree;
  std::vector<double> real(degree), imaginary(degree), work(work_size);
  double no_vectors = 0;
  int info = 0;
  dgeev_("N", "N", &degree, companion.data(), &degree, real.data(), imaginary.data(), &no_vectors, &one,
         &no_vectors, &one, work.data(), &work_size, &info, 1, 1);
  if (info != 0)
    throw std::runtime_error("LAPACK did not find the roots of a polynomial.");

  std::vector<std::complex<double>> result(degree);
  for (int i = 0; i < degree; ++i)
    result[i] = {real[i], imaginary[i]};
  return result;
}

} // namespace phasefield::polynomial
