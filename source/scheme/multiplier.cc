#include <phasefield/scheme/multiplier.h>

#include <phasefield/scheme/differences.h>
#include <phasefield/scheme/weights.h>

#include <algorithm>
#include <array>
#include <cmath>

namespace phasefield {
namespace {

using polynomial::Polynomial;

// Re(p conj(q)) on the unit circle, as a polynomial in x = 1 - Re zeta, which runs from 0 to 2.
// There Re delta = x and |delta|^2 = 2x, so that delta^2 = 2x (delta - 1).
Polynomial real_part_on_circle(const Polynomial &p, const Polynomial &q) {
  std::vector<Polynomial> real_power{{1}, {0, 1}}; // Re delta^j
  while (real_power.size() < std::max(p.size(), q.size())) {
    Polynomial difference = real_power.back();
    polynomial::add(difference, -1, real_power[real_power.size() - 2]);
    real_power.push_back(polynomial::product({0, 2}, difference));
  }

  Polynomial result;
  for (std::size_t i = 0; i < p.size(); ++i)
    for (std::size_t j = 0; j < q.size(); ++j) {
      // Re(delta^i conj(delta)^j) = (2x)^common Re delta^|i - j|
      const std::size_t common = std::min(i, j);
      Polynomial term = real_power[std::max(i, j) - common];
      term.insert(term.begin(), common, 0.);
      polynomial::add(result, std::pow(2., common) * p[i] * q[j], term);
    }
  return result;
}

} // namespace

std::optional<Multiplier> examine_multiplier(int order, double beta) {
  const DifferenceForm form = difference_form(order, beta);
  if (order == 1)
    return std::nullopt;

  // The paper chooses eta = (beta - 1) / (beta + offset). As (beta - 1) c_j = (beta - 1 + j) b_j, the
  // difference B - eta C needs no subtraction of nearly equal numbers.
  constexpr std::array<double, highest_order - 1> offsets{0, 1, 3, 15};
  const double offset = offsets[order - 2];
  Polynomial d(order);
  for (int j = 0; j < order; ++j)
    d[j] = form.b[j] * (offset + 1 - j) / (beta + offset);

  Polynomial a_part = real_part_on_circle(form.a, form.c);
  a_part.erase(a_part.begin()); // divides by x, since A(1) = 0

  return Multiplier{(beta - 1) / (beta + offset), level_weights(d), largest_root(form.c),
                    polynomial::minimum(a_part, 0, 2),
                    polynomial::minimum(real_part_on_circle(d, form.c), 0, 2)};
}

bool has_multiplier(int order, double beta) {
  const std::optional<Multiplier> multiplier = examine_multiplier(order, beta);
  return !multiplier || multiplier->holds();
}

std::optional<double> nevanlinna_odeh_bound(int order) {
  check_scheme(order, 1);
  if (order < 2 || order > 4)
    return std::nullopt;

  // The multiplier is u^(n+1) - theta u^n, and the magnitudes of the classical weights c sum to 2^k - 1.
  constexpr std::array<double, 3> thetas{0, 0.0836, 0.2878};
  const double theta = thetas[order - 2];
  return (1 - theta) / std::sqrt((std::pow(2., order) - 1) * (1 + theta * theta));
}

} // namespace phasefield
