#include <phasefield/measure/lagrange_basis.h>

namespace phasefield {

LagrangeBasis::LagrangeBasis(const std::vector<double> &line_points)
    : size(static_cast<int>(line_points.size())) {
  std::copy(line_points.begin(), line_points.end(), points.begin());
  for (int i = 0; i < size; ++i) {
    Line &product = coefficients[i];
    product[0] = 1;
    for (int j = 0; j < size; ++j)
      for (int power = size - 1; power >= 0 && j != i; --power)
        product[power] = ((power > 0 ? product[power - 1] : 0) - (points[j] - 0.5) * product[power]) /
                         (points[i] - points[j]);
  }
  for (int i = 0; i < size; ++i)
    for (int power = 0; power < size; ++power)
      by_power[power][i] = coefficients[i][power];
  for (int i = 0; i < size; ++i)
    derivatives_at_points[i] = derivatives(points[i]);
}

LagrangeBasis::Line LagrangeBasis::values(double x) const {
  Line result{};
  for (int power = size - 1; power >= 0; --power)
    for (int i = 0; i < max_size; ++i)
      result[i] = result[i] * (x - 0.5) + by_power[power][i];
  return result;
}

LagrangeBasis::Line LagrangeBasis::derivatives(double x) const {
  Line result{};
  for (int power = size - 1; power > 0; --power)
    for (int i = 0; i < max_size; ++i)
      result[i] = result[i] * (x - 0.5) + power * by_power[power][i];
  return result;
}

/// Newton's method, which bisects when it would leave the interval.
double LagrangeBasis::root(const double *values, int stride, int interval) const {
  Line polynomial{};
  for (int i = 0; i < size; ++i)
    for (int power = 0; power < max_size; ++power)
      polynomial[power] += values[i * stride] * coefficients[i][power];
  const double first = values[interval * stride];
  const double second = values[(interval + 1) * stride];
  double low = points[interval];
  double high = points[interval + 1];
  if (first == 0 || second == 0)
    return first == 0 ? low : high;
  double x = low + (high - low) * first / (first - second);
  for (int iteration = 0; iteration < 50; ++iteration) {
    double value = 0;
    double slope = 0;
    for (int power = size - 1; power >= 0; --power) {
      slope = slope * (x - 0.5) + value;
      value = value * (x - 0.5) + polynomial[power];
    }
    const double step = value / slope;
    // The error after a step is about its square.
    if (std::abs(step) < 1e-5)
      return std::clamp(x - step, low, high);
    const bool is_before = (value > 0) == (first > 0);
    low = is_before ? x : low;
    high = is_before ? high : x;
    x = x - step > low && x - step < high ? x - step : (low + high) / 2;
  }
  return x;
}

double contract(const double *values, std::size_t stride, int size, int dimension,
                const std::array<const LagrangeBasis::Line *, 3> &factors) {
  double total = 0;
  std::size_t point = 0;
  for (int k = 0; k < (dimension > 2 ? size : 1); ++k) {
    double plane = 0;
    for (int j = 0; j < (dimension > 1 ? size : 1); ++j) {
      double line = 0;
      for (int i = 0; i < size; ++i, ++point)
        line += (*factors[0])[i] * values[point * stride];
      plane += dimension > 1 ? (*factors[1])[j] * line : line;
    }
    total += dimension > 2 ? (*factors[2])[k] * plane : plane;
  }
  return total;
}

} // namespace phasefield
