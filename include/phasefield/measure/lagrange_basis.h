#pragma once

#include <phasefield/base/point.h>

namespace phasefield {

/// The Lagrange polynomials of a few points of the unit interval, for use at one point at a time.
class LagrangeBasis {
public:
  static constexpr int max_size = 7;
  using Line = std::array<double, max_size>;

  explicit LagrangeBasis(const std::vector<double> &points);

  Line values(double x) const;
  Line derivatives(double x) const;

  /// The zero between two successive points of the polynomial with these values, which are `stride` apart.
  /// Just one of the two is positive.
  double root(const double *values, int stride, int interval) const;

  int size;
  Line points{};
  /// At each point, the `derivatives`.
  std::array<Line, max_size> derivatives_at_points{};
  /// By polynomial, then by power of x - 1/2.
  std::array<Line, max_size> coefficients{};

private:
  /// The transpose, with which all polynomials are evaluated at once.
  std::array<Line, max_size> by_power{};
};

/// The sum of a cell's lexicographic values, which are `stride` apart, times a factor for each direction.
double contract(const double *values, std::size_t stride, int size, int dimension,
                const std::array<const LagrangeBasis::Line *, 3> &factors);

} // namespace phasefield
