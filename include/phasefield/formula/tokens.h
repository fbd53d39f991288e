#pragma once

#include <string_view>

namespace phasefield {

struct FormulaToken {
  enum class Kind { number, name, sign, end };
  Kind kind = Kind::end;
  std::string_view text;
  std::size_t begin = 0;

  std::size_t end() const { return begin + text.size(); }
};

/// The first token at or after `position`. Any character that starts no number or name is a sign.
FormulaToken next_formula_token(std::string_view formula, std::size_t position);

/// Reads the text of a number token, whatever the locale. Throws FormulaError if it is out of range.
double number_token_value(std::string_view text);

/// Whether `position` holds a comma with a digit on each side, as in 0,5.
bool may_be_decimal_comma(std::string_view formula, std::size_t position);

} // namespace phasefield
