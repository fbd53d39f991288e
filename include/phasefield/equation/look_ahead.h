#pragma once

#include <phasefield/equation/field_scales.h>
#include <phasefield/formula/interval.h>
#include <phasefield/model/linearization.h>

namespace phasefield {

/// Finds what the formulas do between the ends of a step, where the error estimate cannot see it.
///
/// A formula has an excursion where one of its parts leaves the values that it has at the two ends, as a
/// pulse does. A step that ends inside the excursion shows it to the error estimate. Position and the fields
/// enter as intervals, so every rank finds the same without communicating. A random field has an excursion in
/// every span of its duration.
class LookAhead {
public:
  /// `duration` is that of the whole run.
  LookAhead(const Model &, const Linearization &, double duration);

  /// A time between `from` and `to` at which an excursion changes a formula by more than `share` of its size.
  std::optional<double> find_excursion(double from, double to, const Box &bounds,
                                       const std::vector<Range> &fields, double share) const;

private:
  LookAhead(std::vector<Expression> formulas, const FieldLayout &, double duration);

  /// The time by which a random field that acts on a formula has been going for its duration.
  std::optional<double> find_renewal(const Interval &times, std::vector<Interval> inputs) const;

  std::size_t n_formulas;
  /// Of the random fields, which follow the formulas among the program's outputs.
  std::vector<double> random_durations;
  IntervalProgram program;
  double duration;
};

} // namespace phasefield
