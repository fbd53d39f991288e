#pragma once

// Linear stability and accuracy of the schemes in weights.h. A(zeta), B(zeta) and C(zeta) are the polynomials
// whose coefficients are the weights for a constant step of 1.

namespace phasefield {

/// The constant E in A(u) - dt B(u') = E dt^(k+1) u^(k+1) + ..., where A'(1) = B(1) = 1.
/// It is negative: -1/(k+1) at beta = 1.
double error_constant(int order, double beta);

/// The largest factor by which every step may exceed the one before with the scheme still zero-stable.
/// Infinite at order 1.
double largest_stable_ratio(int order, double beta);

/// The alpha of A(alpha)-stability, in degrees. 90 means A-stable.
double stability_angle(int order, double beta);

/// |A(-1)|, |B(-1)| and |C(-1)|: the response to a solution that changes sign at every step, which is how
/// the explicit term goes unstable.
struct ValuesAtMinusOne {
  double a, b, c;
};
ValuesAtMinusOne values_at_minus_one(int order, double beta);

/// With the explicit term and a constant step, Allen-Cahn is stable for dt m f'' up to this.
double allen_cahn_step_limit(int order, double beta);

/// With the explicit term and a constant step, Cahn-Hilliard is stable for dt m f''^2 / kappa up to this.
double cahn_hilliard_step_limit(int order, double beta);

/// 1, 2, 3, 5, 7. At orders 2 to 4 these give eta = 1/2; 7 is the first integer with a multiplier at order 5.
double default_explicit_beta(int order);

} // namespace phasefield
