#pragma once

#include <phasefield/equation/discretization.h>

namespace phasefield {

struct Range {
  double lowest = std::numeric_limits<double>::infinity();
  double highest = -std::numeric_limits<double>::infinity();

  double width() const { return highest - lowest; }
  double magnitude() const { return std::max(std::abs(lowest), std::abs(highest)); }
  Range including(const Range &other) const {
    return {std::min(lowest, other.lowest), std::max(highest, other.highest)};
  }
};

/// Of this rank's values.
Range range_of(const double *values, std::size_t n);
/// Of each of some nodal arrays, or of each field, over all ranks.
std::vector<Range> block_ranges(const Discretization &, const std::vector<const double *> &blocks);
std::vector<Range> field_ranges(const Discretization &, const Vector &state);

/// The largest change of one of these fields, over its range in the state. Collective.
double largest_relative_change(const Discretization &, const std::vector<std::size_t> &fields,
                               const Vector &change, const Vector &state);

/// What counts as a large change of each field, so that no tolerance has units.
///
/// It is the field's present range, so small noise is followed while it grows. It is at least a hundredth of
/// the range so far, so a field that has flattened out is left in peace.
class FieldScales {
public:
  /// In any units. The far tail of a pulse moves a field at zero by less, and is not worth following.
  static constexpr double negligible = 1e-40;

  void observe(const std::vector<Range> &);
  double of(std::size_t field, const Range &present) const;
  /// At the last observation.
  double of(std::size_t field) const { return of(field, latest[field]); }
  /// Whether it has been one constant so far, but for rounding.
  bool has_been_flat(std::size_t field) const {
    return so_far[field].width() <= std::max(noise_of(field), negligible);
  }

  /// The size of the errors that may be left in a field that has flattened out, and else 0.
  double unresolved(std::size_t field) const;

  /// That of the steps, or 0 if they are constant.
  double tolerance = 0;
  /// Whether a field that flattens out is still measured against what is left of it. That is needed if it may
  /// turn unstable later, and grow from there.
  bool follows_decay = false;
  /// Fields among which grains move. One that holds little more than tails has the scale of the widest.
  std::vector<std::size_t> interchangeable;
  std::vector<Range> latest;
  std::vector<Range> so_far;
  /// The `NoiseFloor` of each field, if it is known.
  Vector noise_floors;

private:
  double noise_of(std::size_t field) const {
    return std::max(1e-12 * so_far[field].magnitude(), noise_floors.empty() ? 0 : noise_floors[field]);
  }

  /// By field, and 0 but for the interchangeable ones.
  Vector shared_widths;
};

/// The largest, over the fields that are not steady, of the estimate's root mean square over the field's
/// scale.
///
/// The mean is over the volume that changes, (int |change|)^2 / int change^2, so one small droplet counts as
/// much in a large domain as in a small one. A field that first leaves a constant has no scale yet: it does
/// so in a step that is short beside `duration`.
double relative_error(const Discretization &, const FieldScales &, const Vector &estimate,
                      const Vector &previous, const Vector &candidate, const std::vector<Range> &of_candidate,
                      double step_over_duration);

/// For fields that have flattened out, the same against what is left to decay: the field's present range, or
/// the rest of a uniform decay, which is a few of the step's changes.
double error_in_decay(const Discretization &, const FieldScales &, const Vector &estimate,
                      const Vector &previous, const Vector &candidate,
                      const std::vector<Range> &of_candidate);

} // namespace phasefield
