#pragma once

#include <phasefield/formula/expression.h>
#include <phasefield/formula/nearest_name.h>

#include <stdexcept>
#include <vector>

namespace phasefield {

/// Bytes in the text of one formula.
constexpr std::size_t max_formula_length = 1'000'000;
/// Parentheses, calls, signs and powers inside each other.
constexpr std::size_t max_formula_nesting = 200;
/// Distinct subexpressions of one formula, with its definitions expanded.
constexpr std::size_t max_formula_nodes = 200'000;

/// The message gives the cause and the cure; the caller adds the location.
class FormulaError : public std::runtime_error {
public:
  using std::runtime_error::runtime_error;
};

/// The names that a formula may use. Adding a name again replaces it.
class Symbols {
public:
  void add_variable(const std::string &name) { define(name, Expression::variable(name)); }
  void define(const std::string &name, const Expression &value) { values.insert_or_assign(name, value); }
  void remove(const std::string &name) { values.erase(name); }
  bool contains(const std::string &name) const { return values.count(name) != 0; }
  const Expression &at(const std::string &name) const { return values.at(name); }
  std::vector<std::string> names() const;

private:
  std::map<std::string, Expression> values;
};

/// From the loosest binding to the tightest: `||`, `&&`, comparisons, `+ -`, `* /`, signs, `^` or `**`.
/// So -x^2 is -(x^2). Powers group to the right. Only `pi` and the functions are built in.
Expression parse_formula(const std::string &text, const Symbols &symbols);

/// Whether it is `pi` or a function.
bool is_built_in_name(const std::string &name);

/// An ASCII letter or underscore, then any of those or digits.
bool is_identifier(const std::string &name);

} // namespace phasefield
