#include <phasefield/scheme/stability.h>

#include <phasefield/scheme/differences.h>
#include <phasefield/scheme/weights.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>

namespace phasefield {
namespace {

using polynomial::Polynomial;

// A / delta when each step is `ratio` times the one before, and the last is 1. With levels t_0 > t_1 > ...,
// Newton's form of A is the sum of w_j'(t*) u[t_0, ..., t_j], where w_j = (t - t_0) ... (t - t_(j-1)).
// On u_n = zeta^n, going from the j-th divided difference to the next multiplies by
// (1 - ratio^j / zeta) / (t_0 - t_(j+1)). The first such factor is delta, the root zeta = 1.
Polynomial parasitic_polynomial(int order, double beta, double ratio) {
  Polynomial sum{1};
  Polynomial divided_difference{1};
  double w = beta - 1;
  double w_derivative = 1;
  double span = 1; // t_0 - t_j
  for (int j = 1; j < order; ++j) {
    const double distance = beta - 1 + span;
    w_derivative = w_derivative * distance + w;
    w *= distance;

    const double growth = std::pow(ratio, j);
    span += 1 / growth;
    divided_difference = polynomial::product(divided_difference, {(1 - growth) / span, growth / span});
    polynomial::add(sum, w_derivative, divided_difference);
  }
  return sum;
}

} // namespace

double error_constant(int order, double beta) {
  // The first term of -log(1 - delta) B that A lacks.
  const DifferenceForm form = difference_form(order, beta);
  double constant = 0;
  for (int j = 0; j < order; ++j)
    constant -= form.b[j] / (order + 1 - j);
  return constant;
}

double largest_stable_ratio(int order, double beta) {
  check_scheme(order, beta);
  if (order == 1)
    return std::numeric_limits<double>::infinity();

  const auto stable = [&](double ratio) {
    return largest_root(parasitic_polynomial(order, beta, ratio)) < 1;
  };
  return polynomial::bisect(stable, 1., 3.); // the largest of all is BDF2's 1 + sqrt(2)
}

double stability_angle(int order, double beta) {
  const DifferenceForm form = difference_form(order, beta);
  if (order <= 2)
    return 90;

  // The widest sector about the negative real axis that the boundary locus does not enter.
  const auto opening = [&](double angle) { return std::abs(std::arg(-boundary_locus(form, angle))); };
  const std::vector<double> angles = locus_angles(beta, 500);
  std::size_t best = 1;
  for (std::size_t i = 2; i + 1 < angles.size(); ++i)
    if (opening(angles[i]) < opening(angles[best]))
      best = i;

  const auto falling = [&](double angle) {
    return opening(angle * (1 + 1e-7)) < opening(angle * (1 - 1e-7));
  };
  return opening(polynomial::bisect(falling, angles[best - 1], angles[best + 1])) * 180 / std::acos(-1.);
}

ValuesAtMinusOne values_at_minus_one(int order, double beta) {
  const DifferenceForm form = difference_form(order, beta);
  const double delta = 2;
  return {polynomial::value(form.a, delta), polynomial::value(form.b, delta),
          polynomial::value(form.c, delta)};
}

double allen_cahn_step_limit(int order, double beta) {
  // A mode with Laplacian -q has the root -1 when a + dt m (kappa q b - f'' c) = 0. The worst is q = 0.
  const ValuesAtMinusOne values = values_at_minus_one(order, beta);
  return values.a / values.c;
}

double cahn_hilliard_step_limit(int order, double beta) {
  // Here the condition is a + dt m q (kappa q b - f'' c) = 0. The worst is q = f'' c / (2 kappa b).
  const ValuesAtMinusOne values = values_at_minus_one(order, beta);
  return 4 * values.a * values.b / (values.c * values.c);
}

double default_explicit_beta(int order) {
  check_scheme(order, 1);
  constexpr std::array<double, highest_order> betas{1, 2, 3, 5, 7};
  return betas[order - 1];
}

} // namespace phasefield
