#pragma once

#include <phasefield/formula/symbols.h>
#include <phasefield/formula/tokens.h>

/// What to tell a user whose formula cannot be read. Most mistakes are the habits of another language.
namespace phasefield::hints {

struct Mistake {
  std::string cause;
  std::string cure;
};

/// For a token that stands where a value should start.
Mistake before_value(const FormulaToken &token);

/// For a token that follows a value, and is no operator.
Mistake after_value(std::string_view formula, const FormulaToken &previous, const FormulaToken &token);

/// Whole messages. `known` are the values that may be used there.
std::string unknown_value(const std::string &name, const std::vector<std::string> &known);
std::string unknown_function(const std::string &name, const Symbols &symbols);
std::string wrong_argument_count(const std::string &name, const Function &function, std::size_t count,
                                 bool has_comma_between_digits);

} // namespace phasefield::hints
