#pragma once

#include <complex>
#include <vector>

namespace phasefield::polynomial {

/// Coefficients, the constant term first.
using Polynomial = std::vector<double>;

template <typename Number>
Number value(const Polynomial &p, Number x) {
  Number result = 0;
  for (auto coefficient = p.rbegin(); coefficient != p.rend(); ++coefficient)
    result = result * x + *coefficient;
  return result;
}

Polynomial product(const Polynomial &p, const Polynomial &q);

/// p += factor q.
void add(Polynomial &p, double factor, const Polynomial &q);

/// The least value on [left, right], from the ends and the critical points.
double minimum(const Polynomial &p, double left, double right);

/// All complex roots. Leading zero coefficients lower the degree.
std::vector<std::complex<double>> roots(Polynomial p);

/// The point, to the last bit, between `inside` and `outside` where `holds` stops being true.
template <typename Predicate>
double bisect(const Predicate &holds, double inside, double outside) {
  while (true) {
    const double middle = (inside + outside) / 2;
    if (middle == inside || middle == outside)
      return inside;
    (holds(middle) ? inside : outside) = middle;
  }
}

} // namespace phasefield::polynomial
