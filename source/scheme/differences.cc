#include <phasefield/scheme/differences.h>

#include <phasefield/scheme/weights.h>

#include <algorithm>
#include <cmath>

namespace phasefield {
namespace {

using polynomial::Polynomial;

// The first terms of (1 - delta)^-steps: Newton's backward interpolation formula.
Polynomial shift(double steps, int terms) {
  Polynomial series(terms, 1.);
  for (int j = 1; j < terms; ++j)
    series[j] = series[j - 1] * (steps + (j - 1)) / j;
  return series;
}

} // namespace

DifferenceForm difference_form(int order, double beta) {
  check_scheme(order, beta);
  DifferenceForm form{Polynomial(order + 1, 0.), shift(beta - 1, order), shift(beta, order)};
  for (int power = 1; power <= order; ++power)
    for (int j = 0; j < power; ++j)
      form.a[power] += form.b[j] / (power - j);
  return form;
}

std::vector<double> level_weights(const Polynomial &p) {
  Polynomial in_delay; // in powers of 1/zeta, so the newest level comes first
  Polynomial delta_power{1};
  for (const double coefficient : p) {
    polynomial::add(in_delay, coefficient, delta_power);
    delta_power = polynomial::product(delta_power, {1, -1});
  }
  return {in_delay.rbegin(), in_delay.rend()};
}

double largest_root(const Polynomial &p) {
  double largest = 0;
  for (const std::complex<double> &delta : polynomial::roots(p))
    largest = std::max(largest, 1 / std::abs(1. - delta));
  return largest;
}

std::complex<double> boundary_locus(const DifferenceForm &form, double angle) {
  const std::complex<double> delta(2 * std::pow(std::sin(angle / 2), 2), std::sin(angle));
  return polynomial::value(form.a, delta) / polynomial::value(form.b, delta);
}

double amplification(int order, double beta, std::complex<double> z) {
  // (A - z B) (A - conj(z) B) has real coefficients, and roots of the same sizes.
  const DifferenceForm form = difference_form(order, beta);
  Polynomial real_part = form.a;
  polynomial::add(real_part, -z.real(), form.b);
  Polynomial square = polynomial::product(real_part, real_part);
  polynomial::add(square, z.imag() * z.imag(), polynomial::product(form.b, form.b));
  return largest_root(square);
}

std::vector<double> locus_angles(double beta, int count) {
  // tan(angle / 2) = tan(even angle / 2) / beta maps the circle onto itself and crowds it towards 0.
  const double pi = std::acos(-1.);
  std::vector<double> angles(count);
  for (int i = 0; i < count; ++i)
    angles[i] = 2 * std::atan(std::tan(pi / 2 * (i + 1) / count) / beta);
  return angles;
}

} // namespace phasefield
