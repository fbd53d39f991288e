#pragma once

#include <vector>

// The sums of squares behind the energy estimate at orders 2 and 3 (Huang and Shen, section 3.3).

namespace phasefield {

/// The identity (X(u), C(u)) = energy(n + 1) - energy(n) + dissipation(n + 1), in any inner product.
/// Each of the two is a sum of squared norms. A row holds the weights of one such combination of levels,
/// oldest first, and ends at the newest level: {p, q} at step n is |p u^(n-1) + q u^n|^2.
struct Telescoping {
  std::vector<std::vector<double>> energy, dissipation;
};

/// For X = A. Throws std::invalid_argument unless the order is 2 or 3 and beta is at most 100, the range in
/// which the paper's coefficients are known to be real.
Telescoping telescoping_of_a(int order, double beta);

/// For X = D, likewise.
Telescoping telescoping_of_d(int order, double beta);

} // namespace phasefield
