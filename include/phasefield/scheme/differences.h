#pragma once

#include <phasefield/scheme/polynomial.h>

// The constant-step scheme in backward differences. On the sequence u_n = zeta^n, a backward difference
// multiplies by delta = 1 - 1/zeta, a shift by s steps by (1 - delta)^-s, and d/dt by -log(1 - delta).
// A, B and C are these series, cut off.
//
// The weights alternate in sign and grow like beta^(k-1), so that analysis based on them cancels up to
// 2(k-1) log10(beta) digits. The coefficients in delta are all positive, and double precision is enough.

namespace phasefield {

/// Polynomials in delta. Each acts on the newest level that it uses.
struct DifferenceForm {
  polynomial::Polynomial a, b, c;
};

DifferenceForm difference_form(int order, double beta);

/// The weights of the levels, oldest first, that a polynomial in delta stands for.
std::vector<double> level_weights(const polynomial::Polynomial &p);

/// The largest |zeta| among the roots of a polynomial in delta, or 0 if it has none.
double largest_root(const polynomial::Polynomial &p);

/// The z = lambda dt for which u' = lambda u has the solution u_n = exp(i angle n). The boundary of the
/// region of absolute stability lies on this curve.
std::complex<double> boundary_locus(const DifferenceForm &form, double angle);

/// The most by which a constant step multiplies a solution of u' = lambda u, for z = lambda dt.
double amplification(int order, double beta, std::complex<double> z);

/// Increasing angles up to pi that resolve the locus, whose features lie at angles of about 1/beta.
std::vector<double> locus_angles(double beta, int count);

} // namespace phasefield
