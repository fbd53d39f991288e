#pragma once

#include <phasefield/formula/expression.h>

#include <vector>

namespace phasefield {

/// The times in (0, horizon) at which a comparison, `floor`, `mod` or external function of `t` alone jumps;
/// `with_kinks`, also those at which `min`, `max`, `abs` or an external function has a kink. They are sorted,
/// and right to the last digit or two.
std::vector<double> switching_times(const std::vector<Expression> &, double horizon, bool with_kinks);

/// Whether two times are one switch, but for rounding.
bool is_same_time(double a, double b);

} // namespace phasefield
