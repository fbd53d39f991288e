#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace phasefield {

/// The names from `g1` to `g12`, or from `g01` to `g12`. Throws FormulaError if the two make no range.
std::vector<std::string> names_between(std::string_view first, std::string_view last);

/// The names that an item of a list stands for: those of a range such as `g1..g12`, or else itself.
std::vector<std::string> expand_range(std::string_view item);

} // namespace phasefield
