#include <phasefield/scheme/weights.h>

#include <cmath>
#include <numeric>
#include <sstream>
#include <stdexcept>

namespace phasefield {
namespace {

// The i-th basis polynomial at t, without the factor of node `omitted`. As a product of ratios it does not
// depend on the unit of time.
double basis_product(const std::vector<double> &times, double t, std::size_t i, std::size_t omitted) {
  double product = 1;
  for (std::size_t j = 0; j < times.size(); ++j)
    if (j != i && j != omitted)
      product *= (t - times[j]) / (times[i] - times[j]);
  return product == 0 ? 0 : product; // never -0, which would show in reports
}

} // namespace

void check_scheme(int order, double beta) {
  if (order < 1 || order > highest_order)
    throw std::invalid_argument("The order must be between 1 and " + std::to_string(highest_order) +
                                ", not " + std::to_string(order) + "." +
                                (order > highest_order ? " From order 6 on, the schemes with beta of 2 or "
                                                         "more are not zero-stable: errors grow however "
                                                         "small the step is."
                                                       : ""));

  if (!(beta >= 1 && beta <= largest_beta)) {
    std::ostringstream message;
    message.precision(15);
    message << "Beta must be a number of at least 1 and at most " << largest_beta << ", not " << beta
            << ". Beta = 1 is the classical BDF scheme, and useful values are below 10.";
    throw std::invalid_argument(message.str());
  }
}

std::vector<double> value_weights(const std::vector<double> &times, double t) {
  std::vector<double> weights(times.size());
  for (std::size_t i = 0; i < times.size(); ++i)
    weights[i] = basis_product(times, t, i, i);
  return weights;
}

std::vector<double> derivative_weights(const std::vector<double> &times, double t) {
  std::vector<double> weights(times.size(), 0.);
  for (std::size_t i = 0; i < times.size(); ++i)
    for (std::size_t j = 0; j < times.size(); ++j)
      if (j != i)
        weights[i] += basis_product(times, t, i, j) / (times[i] - times[j]);
  return weights;
}

Weights scheme_weights(const std::vector<double> &times, double beta) {
  const int order = static_cast<int>(times.size()) - 1;
  check_scheme(order, beta);
  for (int i = 0; i < order; ++i)
    if (!(times[i] < times[i + 1] && std::isfinite(times[i + 1] - times[i])))
      throw std::invalid_argument("The times of a step must be finite and strictly increasing.");

  // In these units t* is beta exactly, however large t_n is against the step.
  const double step = times[order] - times[order - 1];
  std::vector<double> nodes(times.size());
  for (int i = 0; i <= order; ++i)
    nodes[i] = (times[i] - times[order - 1]) / step;

  Weights weights{derivative_weights(nodes, beta), value_weights({nodes.begin() + 1, nodes.end()}, beta),
                  value_weights({nodes.begin(), nodes.end() - 1}, beta)};
  for (double &a : weights.a)
    a /= step;
  return weights;
}

Weights scheme_weights(int order, double beta) {
  check_scheme(order, beta);
  std::vector<double> times(order + 1);
  std::iota(times.begin(), times.end(), 0.);
  return scheme_weights(times, beta);
}

} // namespace phasefield
