#pragma once

#include <phasefield/formula/nearest_name.h>
#include <phasefield/formula/symbols.h>

namespace phasefield {

/// Bytes in the text of one formula.
constexpr std::size_t max_formula_length = 1'000'000;
/// Parentheses, calls, signs and powers inside each other.
constexpr std::size_t max_formula_nesting = 200;
/// Distinct subexpressions of one formula, with its definitions expanded.
constexpr std::size_t max_formula_nodes = 200'000;

/// Where a formula stands, and what reading it finds out.
struct FormulaContext {
  /// See CallSite.
  std::string place;
  /// If set, messages suggest no name that depends on another variable.
  const std::set<std::string> *allowed_variables = nullptr;
  /// Gains the symbols that the text itself uses.
  std::set<std::string> used_names;
  /// Grows by the tokens that sums and calls of definitions read again. It has a limit, so carry it from one
  /// formula of an input to the next.
  std::size_t n_repeated_tokens = 0;
};

/// From the loosest binding to the tightest: `or` or `||`, `and` or `&&`, `not`, comparisons, `+ -`, `* /`,
/// signs, `^` or `**`. So -x^2 is -(x^2). Powers group to the right. Only `pi`, `sum` and the mathematical
/// functions are built in.
Expression parse_formula(const std::string &text, const Symbols &symbols);
Expression parse_formula(const std::string &text, const Symbols &symbols, FormulaContext &context);

/// A definition with arguments. Its other names keep the meaning that they have now.
Function parse_function(const std::string &name, const std::vector<std::string> &arguments,
                        const std::string &text, const Symbols &symbols, FormulaContext &context);

/// Whether it is `pi` or one of the functions whose names a user cannot take.
bool is_built_in_name(const std::string &name);

/// An ASCII letter or underscore, then any of those or digits.
bool is_identifier(const std::string &name);

} // namespace phasefield
