#include <phasefield/scheme/telescoping.h>

#include <phasefield/scheme/weights.h>

#include <cmath>
#include <stdexcept>

// The one-letter names are the paper's, so that the formulas can be compared with it.

namespace phasefield {
namespace {

// The small coefficient `a` is the difference of terms of size beta^4.
using Real = long double;

template <typename... Numbers>
std::vector<double> row(Numbers... weights) {
  return {static_cast<double>(weights)...};
}

void check_range(int order, double beta) {
  check_scheme(order, beta);
  if ((order != 2 && order != 3) || beta > 100)
    throw std::invalid_argument("Telescoping formulas are known for orders 2 and 3, with beta up to 100.");
}

Telescoping second_order_a(Real beta) {
  const Real e = -std::sqrt(2 * beta * (2 * beta + 1));
  const Real f = (-std::sqrt(2.L) - e) / 2;
  const Real c = f;
  const Real d = std::sqrt(2.L) + f;
  const Real b = (beta * (2 * beta - 1) + 2 * e * f) / (2 * c); // the paper's undefined c is c_2
  const Real a = (3 * beta + 1 - 2 * std::sqrt(beta * (2 * beta + 1))) / (2 * (beta + 1) * (beta + 1));

  // The paper's coefficients are those of 2 (A, C).
  const Real scale = std::sqrt(0.5L);
  return {{row(scale * std::sqrt(a)), row(scale * c, scale * b)}, {row(scale * f, scale * e, scale * d)}};
}

Telescoping second_order_d(Real beta) {
  const Real scale = std::sqrt(0.5L);
  return {{row(scale)}, {row(1 / std::sqrt(beta)), row(-scale, scale)}};
}

Telescoping third_order_a(Real beta) {
  const Real beta2 = beta * beta, beta3 = beta2 * beta, beta4 = beta3 * beta;
  const Real M = 2 * beta4 + 6 * beta3 + (13 * beta2 - beta - 1) / 3;
  const Real N = -(3 * beta2 - 1) * (beta2 + 3 * beta + 2) / 12;
  const Real P = (std::sqrt(M) + 1) / 2;
  const Real Q = -beta * (3 * beta2 - 1) * (beta + 1) / 12;
  const Real R = beta4 + (21 * beta3 + 19 * beta2 - 2 * beta) / 6 - 1;
  const Real S = (21 * beta4 + 75 * beta3 + 68 * beta2 + 6 * beta + 4) / 12;
  const Real W = (beta2 + 3 * beta + 2) * (3 * beta2 + 6 * beta + 2) / 12;
  const Real U = (6 - 23 * beta - 79 * beta2 - 63 * beta3 - 15 * beta4) / 12;

  const Real f = (std::sqrt(P * P + 2 * N) + P) / 2;
  const Real j = f;
  const Real g = f - P;
  const Real i = -std::sqrt(M) - g;
  const Real h = std::sqrt(M) - f;
  const Real e = (2 * i * j - Q) / (2 * f);
  const Real d = (R - 2 * g * i) / (2 * f);
  const Real c = std::sqrt(S - e * e - g * g - h * h);
  const Real b = (U - 2 * d * e - 2 * g * h) / (2 * c);
  const Real a = W - g * g - d * d - b * b;
  return {{row(std::sqrt(a)), row(c, b), row(f, e, d)}, {row(j, i, h, g)}};
}

Telescoping third_order_d(Real beta) {
  const Real beta2 = beta * beta, beta3 = beta2 * beta;
  const Real M = (2 * beta3 + 4 * beta2 + beta + 1) / (beta + 1);
  const Real Delta = 4 * beta * (2 * beta2 + 4 * beta + 1) / ((beta + 1) * (beta + 1));
  const Real e = -std::sqrt((M - std::sqrt(Delta)) / 2);
  const Real P = (beta3 + 2 * beta2 + 1) / (beta + 1) - e * e;
  const Real Q = M - e * e;

  const Real f = (std::sqrt(Q) - std::sqrt(P)) / 2;
  const Real c = f;
  const Real d = std::sqrt(P) + f;
  const Real b = (beta * (beta - 1) + 4 * e * f) / (4 * c);
  const Real a = (beta2 + 3 * beta + 2) / 2 - b * b - d * d;
  return {{row(std::sqrt(a)), row(c, b)}, {row(f, e, d)}};
}

} // namespace

Telescoping telescoping_of_a(int order, double beta) {
  check_range(order, beta);
  return order == 2 ? second_order_a(beta) : third_order_a(beta);
}

Telescoping telescoping_of_d(int order, double beta) {
  check_range(order, beta);
  return order == 2 ? second_order_d(beta) : third_order_d(beta);
}

} // namespace phasefield
