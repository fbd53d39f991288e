#pragma once

#include <phasefield/formula/expression.h>

#include <vector>

namespace phasefield {

bool depends_on_position(const Expression &);

/// What a mesh must resolve of these formulas: those that hold the position, and the largest parts of them
/// that hold nothing else. Such a part shows where a load will act, while time or a field still makes it
/// zero. Each is listed once, and those that are linear in the position are left out.
std::vector<Expression> spatial_patterns(const std::vector<Expression> &formulas);

} // namespace phasefield
