#pragma once

#include <phasefield/model/functionals.h>

#include <array>
#include <cmath>

namespace phasefield {

/// Closes in on the place where a function turns from positive to not, or back, by the Illinois method. It
/// bisects where that is slow, so the function may have kinks and jumps. The caller evaluates the function,
/// which lets it do so for many brackets at once, or on another rank.
class Bracket {
public:
  /// Just one of the two values is positive.
  Bracket(double from, double from_value, double to, double to_value)
      : ends{from, to}, values{from_value, to_value}, first_width(std::abs(to - from)),
        first_rise(std::abs(to_value - from_value)), checked_width(first_width),
        may_be_flat(std::min(std::abs(from_value), std::abs(to_value)) <= barely_positive) {
    propose();
  }

  /// Where to evaluate next, or the result.
  double position() const { return trial; }
  bool is_done() const { return is_root || width() < 1e-10 * first_width || n_trials == max_trials; }
  /// Whether the function passes through zero there, as opposed to jumping.
  bool is_continuous() const { return std::abs(last_value) < 1e-6 * first_rise; }

  void narrow(double value) {
    last_value = value;
    is_root = !may_be_flat && std::abs(value) <= 1e-11 * first_rise;
    const int side = (value > 0) == (values[0] > 0) ? 0 : 1;
    if (side == last_side)
      values[1 - side] /= 2;
    last_side = side;
    ends[side] = trial;
    values[side] = value;
    ++n_trials;
    if (!is_done())
      propose();
  }

private:
  static constexpr int max_trials = 150;

  double width() const { return std::abs(ends[1] - ends[0]); }

  void propose() {
    double share = values[0] / (values[0] - values[1]);
    bool is_slow = false;
    if (n_trials % 4 == 3) {
      is_slow = width() > checked_width / 2;
      checked_width = width();
    }
    if (is_slow || !(share > 0 && share < 1))
      share = 0.5;
    trial = ends[0] + share * (ends[1] - ends[0]);
  }

  std::array<double, 2> ends;
  std::array<double, 2> values;
  double first_width;
  double first_rise;
  double checked_width;
  /// The function may be zero on a whole interval, of which the edge is wanted.
  bool may_be_flat;
  double trial = 0;
  double last_value = 0;
  int last_side = -1;
  int n_trials = 0;
  bool is_root = false;
};

} // namespace phasefield
