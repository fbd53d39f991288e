#pragma once

#include <optional>
#include <vector>

// Huang and Shen's energy argument tests the scheme with C(u^(n+1)), after splitting B = eta C + D.
// By Dahlquist's G-stability theory it goes through if A / (zeta C) and D / C have positive real parts
// outside the unit disc. That is so when the roots of C lie inside the disc and neither real part is negative
// on the circle. C is then called a multiplier.

namespace phasefield {

struct Multiplier {
  double eta;
  std::vector<double> d; ///< Oldest level first.

  double largest_root_of_c; ///< In modulus.
  double a_minimum;         ///< The least Re(A conj(zeta C)) / (1 - Re zeta) on the unit circle.
  double d_minimum;         ///< The least Re(D conj(C)) on the unit circle.

  bool roots_inside() const { return largest_root_of_c < 1; }
  bool a_positive() const { return a_minimum >= 0; }
  bool d_positive() const { return d_minimum >= 0; }
  bool holds() const { return roots_inside() && a_positive() && d_positive(); }
};

/// The splitting and the three conditions. Empty at order 1, which needs no splitting.
std::optional<Multiplier> examine_multiplier(int order, double beta);

/// Whether the three conditions hold. True at order 1, where C(u^(n+1)) is u^(n+1).
bool has_multiplier(int order, double beta);

/// Let gamma be the constant in |G(u) - G(v)|_*^2 <= gamma |u - v|_V^2 + mu |u - v|^2. The paper's error
/// estimate needs sqrt(gamma) < eta. This is what it gives in place of eta for the classical scheme with
/// the multiplier of Nevanlinna and Odeh. Empty except at orders 2 to 4.
std::optional<double> nevanlinna_odeh_bound(int order);

} // namespace phasefield
