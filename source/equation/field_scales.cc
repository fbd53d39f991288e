#include <phasefield/equation/field_scales.h>

#include <phasefield/base/parallel.h>

namespace phasefield {
namespace {

/// Of the range so far: a field with less has flattened out.
constexpr double flat_share = 1e-2;
/// Of the magnitude so far: a decay is followed no further than the first, and the solves leave the second.
constexpr double deepest_decay = 1e-12;
constexpr double decay_rounding = 1e-15;
/// At the default tolerance a decay takes about so many steps for each factor of e.
constexpr double steps_per_decay_time = 5;
/// If a step multiplies the range by more than the first, its error counts more: by the excess to the power
/// of the second, up to the third.
constexpr double steady_gain = 1.05;
constexpr double growth_weight = 30;
constexpr double largest_weight = 8;

} // namespace

Range range_of(const double *values, std::size_t n) {
  double lowest = Range().lowest;
  double highest = Range().highest;
#pragma omp simd reduction(min : lowest) reduction(max : highest)
  for (std::size_t i = 0; i < n; ++i) {
    lowest = values[i] < lowest ? values[i] : lowest;
    highest = values[i] > highest ? values[i] : highest;
  }
  return {lowest, highest};
}

std::vector<Range> block_ranges(const Discretization &discretization,
                                const std::vector<const double *> &blocks) {
  Vector extremes;
  for (const double *u : blocks) {
    const Range range = range_of(u, discretization.n_nodes());
    extremes.insert(extremes.end(), {-range.lowest, range.highest});
  }
  parallel::max(extremes);
  std::vector<Range> ranges;
  for (std::size_t k = 0; k < extremes.size(); k += 2)
    ranges.push_back({-extremes[k], extremes[k + 1]});
  return ranges;
}

std::vector<Range> field_ranges(const Discretization &discretization, const Vector &state) {
  return block_ranges(discretization, discretization.fields(state));
}

double largest_relative_change(const Discretization &discretization, const std::vector<std::size_t> &fields,
                               const Vector &change, const Vector &state) {
  const std::vector<Range> changes = field_ranges(discretization, change);
  const std::vector<Range> ranges = field_ranges(discretization, state);
  double largest = 0;
  for (const std::size_t f : fields)
    largest =
        std::max(largest, changes[f].magnitude() / std::max({ranges[f].width(), 1e-6 * ranges[f].magnitude(),
                                                             FieldScales::negligible}));
  return largest;
}

void FieldScales::observe(const std::vector<Range> &ranges) {
  latest = ranges;
  so_far.resize(ranges.size());
  for (std::size_t f = 0; f < ranges.size(); ++f)
    so_far[f] = so_far[f].including(ranges[f]);
  Range present, whole;
  for (const std::size_t f : interchangeable) {
    present = present.including(latest[f]);
    whole = whole.including(so_far[f]);
  }
  shared_widths.assign(ranges.size(), 0);
  for (const std::size_t f : interchangeable) {
    shared_widths[f] = present.width();
    so_far[f] = whole;
  }
}

double FieldScales::of(std::size_t field, const Range &present) const {
  const Range whole = so_far[field].including(present);
  return std::max({present.width(), shared_widths.empty() ? 0 : shared_widths[field],
                   flat_share * whole.width(), 1e-10 * whole.magnitude(), 100 * noise_of(field),
                   whole.magnitude() > 0 ? negligible : 0});
}

double FieldScales::unresolved(std::size_t field) const {
  const double least_scale = flat_share * so_far[field].width();
  if (latest[field].width() >= flat_share * least_scale)
    return 0;
  return follows_decay && tolerance > 0 ? decay_rounding * so_far[field].magnitude()
                                        : tolerance * least_scale;
}

double error_in_decay(const Discretization &discretization, const FieldScales &scales, const Vector &estimate,
                      const Vector &previous, const Vector &candidate, const std::vector<Range> &ranges) {
  const Vector &mass = discretization.space.mass();
  const double volume = discretization.space.volume();
  double largest = 0;
  for (std::size_t f = 0; f < ranges.size(); ++f) {
    if (scales.has_been_flat(f) || discretization.model.fields[f].is_steady() ||
        ranges[f].width() >= flat_share * scales.so_far[f].width())
      continue;
    // The mean of a conserved field may drift, which says nothing of the waves on it.
    const bool is_conserved = discretization.layout.potential_of(f).has_value();
    const double *e = discretization.field(estimate, f);
    const double mean = is_conserved ? parallel::sum(weighted_sum(mass, e)) / volume : 0;
    Vector sums(2);
    for (std::size_t i = 0; i < mass.size(); ++i) {
      sums[0] += mass[i] * std::pow(e[i] - mean, 2);
      sums[1] +=
          mass[i] * std::pow(discretization.field(candidate, f)[i] - discretization.field(previous, f)[i], 2);
    }
    parallel::sum(sums);
    const double scale =
        std::max({ranges[f].width(), is_conserved ? 0 : steps_per_decay_time * std::sqrt(sums[1] / volume),
                  1e-10 * ranges[f].magnitude(), deepest_decay * scales.so_far[f].magnitude()});
    const double rounding = 1e-13 * ranges[f].magnitude() + decay_rounding * scales.so_far[f].magnitude();
    largest = std::max(largest, (std::sqrt(sums[0] / volume) - std::abs(mean) - rounding) / scale);
  }
  return largest;
}

double relative_error(const Discretization &discretization, const FieldScales &scales, const Vector &estimate,
                      const Vector &previous, const Vector &candidate, const std::vector<Range> &ranges,
                      double step_over_duration) {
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
    if (sums[3 * f] == 0 || discretization.model.fields[f].is_steady())
      continue;
    const double volume = sums[3 * f + 2] > 0 ? sums[3 * f + 1] / sums[3 * f + 2] * sums[3 * f + 1]
                                              : discretization.space.volume();
    const double rounding = 1e-13 * ranges[f].magnitude() / scales.of(f, ranges[f]);
    double error = std::sqrt(sums[3 * f] / volume) - rounding;
    // A growing pattern keeps every relative error that it was given, so they add up.
    if (const double steady = steady_gain * scales.latest[f].width();
        ranges[f].width() > steady && steady > 0)
      error *= std::min(std::pow(ranges[f].width() / steady, growth_weight), largest_weight);
    if (scales.has_been_flat(f))
      error = std::min(error, std::pow(1e7 * step_over_duration, 2));
    if (!(error <= largest))
      largest = error;
  }
  return largest;
}

} // namespace phasefield
