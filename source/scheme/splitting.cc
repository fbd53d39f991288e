#include <phasefield/scheme/splitting.h>

#include <phasefield/scheme/differences.h>
#include <phasefield/scheme/stability.h>

#include <algorithm>
#include <cmath>
#include <limits>

namespace phasefield {
namespace {

/// At the edge of stability a mode is not damped.
constexpr double margin = 1.1;

/// Of kappa / kappa_0.
std::pair<double, double> stable_interval(int order, double beta) {
  const DifferenceForm form = difference_form(order, beta);
  // C starts one level before B.
  const polynomial::Polynomial c = polynomial::product(form.c, {1, -1});
  const auto is_stable = [&](double gamma) {
    polynomial::Polynomial sum = form.b;
    polynomial::add(sum, gamma, c);
    return largest_root(sum) < 1;
  };
  const ValuesAtMinusOne values = values_at_minus_one(order, beta);
  return {order <= 2 ? 0 : 1 + polynomial::bisect(is_stable, 0., -1.), 1 + values.b / values.c};
}

} // namespace

double largest_stiffness_ratio(int order, double beta) {
  const auto [least, most] = stable_interval(order, beta);
  return least > 0 ? most / least : std::numeric_limits<double>::infinity();
}

double implicit_stiffness(int order, double beta, double lowest, double highest) {
  const auto [least, most] = stable_interval(order, beta);
  const double lower = highest / most;
  const double upper = least > 0 ? std::max(lowest, 0.) / least : std::numeric_limits<double>::infinity();
  // If both ends cannot be stable, the stiffer one is the worse to lose.
  const double spare = std::clamp(std::sqrt(upper / lower), 1., margin);
  return std::max(std::min(highest, upper / spare), lower * spare);
}

double beta_for_stiffness_ratio(int order, double ratio) {
  double beta = default_explicit_beta(order);
  while (beta < largest_chosen_beta && largest_stiffness_ratio(order, beta) < margin * ratio)
    ++beta;
  return beta;
}

} // namespace phasefield
