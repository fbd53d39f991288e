#include <phasefield/equation/field_scales.h>

#include <phasefield/base/parallel.h>

namespace phasefield {

std::vector<Range> field_ranges(const Discretization &discretization, const Vector &state) {
  Vector extremes;
  for (const double *u : discretization.fields(state)) {
    double lowest = Range().lowest;
    double highest = Range().highest;
    const std::size_t n = discretization.n_nodes();
#pragma omp simd reduction(min : lowest) reduction(max : highest)
    for (std::size_t i = 0; i < n; ++i) {
      lowest = u[i] < lowest ? u[i] : lowest;
      highest = u[i] > highest ? u[i] : highest;
    }
    extremes.insert(extremes.end(), {-lowest, highest});
  }
  parallel::max(extremes);
  std::vector<Range> ranges;
  for (std::size_t k = 0; k < extremes.size(); k += 2)
    ranges.push_back({-extremes[k], extremes[k + 1]});
  return ranges;
}

void FieldScales::observe(const std::vector<Range> &ranges) {
  latest = ranges;
  so_far.resize(ranges.size());
  for (std::size_t f = 0; f < ranges.size(); ++f)
    so_far[f] = so_far[f].including(ranges[f]);
}

double FieldScales::of(std::size_t field, const Range &present) const {
  const Range whole = so_far[field].including(present);
  return std::max({present.width(), 1e-2 * whole.width(), 1e-10 * whole.magnitude()});
}

double relative_error(const Discretization &discretization, const FieldScales &scales, const Vector &estimate,
                      const Vector &previous, const Vector &candidate, double step_over_duration) {
  const std::vector<Range> ranges = field_ranges(discretization, candidate);
  const double *mass = discretization.space.mass().data();
  const std::size_t n = discretization.n_nodes();
  Vector sums;
  for (std::size_t f = 0; f < ranges.size(); ++f) {
    const double scale = scales.of(f, ranges[f]);
    const double factor = scale > 0 ? 1 / scale : 0;
    const double *e = discretization.field(estimate, f);
    const double *before = discretization.field(previous, f);
    const double *after = discretization.field(candidate, f);
    double error_squares = 0;
    double changes = 0;
    double change_squares = 0;
#pragma omp simd reduction(+ : error_squares, changes, change_squares)
    for (std::size_t i = 0; i < n; ++i) {
      const double error = factor * e[i];
      const double change = factor * std::abs(after[i] - before[i]);
      error_squares += mass[i] * error * error;
      changes += mass[i] * change;
      change_squares += mass[i] * change * change;
    }
    sums.insert(sums.end(), {error_squares, changes, change_squares});
  }
  parallel::sum(sums);

  double largest = 0;
  for (std::size_t f = 0; f < ranges.size(); ++f) {
    if (sums[3 * f] == 0)
      continue;
    const double volume = sums[3 * f + 2] > 0 ? sums[3 * f + 1] / sums[3 * f + 2] * sums[3 * f + 1]
                                              : discretization.space.volume();
    const double rounding = 1e-13 * ranges[f].magnitude() / scales.of(f, ranges[f]);
    double error = std::sqrt(sums[3 * f] / volume) - rounding;
    if (scales.has_been_flat(f))
      error = std::min(error, std::pow(1e7 * step_over_duration, 2));
    if (!(error <= largest))
      largest = error;
  }
  return largest;
}

} // namespace phasefield
