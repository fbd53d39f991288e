#pragma once

#include <phasefield/formula/expression.h>

namespace phasefield {

/// Whether two formulas are the same function, but for rounding. Those with branches must be written alike.
bool are_equal(const Expression &, const Expression &);

} // namespace phasefield
