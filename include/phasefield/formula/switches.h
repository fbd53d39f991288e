#pragma once

#include <phasefield/formula/expression.h>

#include <vector>

namespace phasefield {

struct Switches {
  std::vector<double> times;
  /// How far the search has gone. It stops short of the horizon after some thousands of switches.
  double searched_until;
};

/// The times in (from, horizon) at which a comparison, `floor`, `mod` or external function of `t` alone
/// jumps; `with_kinks`, also those at which `min`, `max`, `abs` or an external function has a kink. They are
/// sorted, and right to the last digit or two.
Switches next_switches(const std::vector<Expression> &, double from, double horizon, bool with_kinks);

/// Whether two times are one switch, but for rounding.
bool is_same_time(double a, double b);

} // namespace phasefield
