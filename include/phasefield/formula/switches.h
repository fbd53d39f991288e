#pragma once

#include <phasefield/formula/expression.h>

#include <vector>

namespace phasefield {

/// The times in (0, horizon) at which a comparison of `t` alone switches; `with_kinks`, also those of `min`,
/// `max` and `abs`. They are sorted, and right to the last digit or two.
std::vector<double> switching_times(const std::vector<Expression> &, double horizon, bool with_kinks);

/// Whether two times are one switch, but for rounding.
bool is_same_time(double a, double b);

} // namespace phasefield
