#pragma once

#include <optional>
#include <string_view>

namespace phasefield::csv {

/// A number as any country writes it, with a decimal point or comma, and perhaps with groups of thousands.
struct Number {
  /// It may be infinite, or not a number.
  double value = 0;
  /// The decimal sign that it has, or that its groups imply, or else 0.
  char decimal_sign = 0;
  /// As 1,200 and 1.200 are. The value takes the sign as decimal, and is a thousandth of the other reading.
  bool is_ambiguous = false;
};

/// True and False count as 1 and 0.
std::optional<Number> read_number(std::string_view cell);

} // namespace phasefield::csv
