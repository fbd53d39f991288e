#pragma once

#include <vector>

// The schemes of F. Huang and J. Shen, arXiv:2405.00300. For u' + L u + G(u) = s, a step of order k takes
// every term at t* = t_n + beta dt:
//
//   A(u) + L B(u) + G(C(u)) = s(t*).
//
// A, B and C are weighted sums of time levels, from polynomial interpolation. beta = 1 is classical BDF.
// Every vector lists the oldest level first.

namespace phasefield {

constexpr int highest_order = 5;

/// The weights grow like beta^(k-1), and rounding errors with them, so useful values are far smaller.
constexpr double largest_beta = 1e6;

/// Throws std::invalid_argument, with a message for the user, unless the order and beta are in range.
/// Every function that takes an order or a beta calls this.
void check_scheme(int order, double beta);

/// The Lagrange basis on distinct `times`, at `t`. Exactly 0 or 1 when `t` is one of the times.
std::vector<double> value_weights(const std::vector<double> &times, double t);

/// The derivative of that basis at `t`.
std::vector<double> derivative_weights(const std::vector<double> &times, double t);

struct Weights {
  std::vector<double> a; ///< The derivative at t*, from all k + 1 levels. Includes 1/dt.
  std::vector<double> b; ///< The value at t*, from the newest k levels, the unknown included.
  std::vector<double> c; ///< The value at t*, from the k known levels.
};

/// For k + 1 increasing times, of which the last is the new one.
Weights scheme_weights(const std::vector<double> &times, double beta);

/// For a constant step of 1.
Weights scheme_weights(int order, double beta);

} // namespace phasefield
