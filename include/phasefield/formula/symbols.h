#pragma once

#include <phasefield/formula/expression.h>

#include <functional>
#include <stdexcept>
#include <vector>

namespace phasefield {

/// The message gives the cause and the cure; the caller adds the location.
class FormulaError : public std::runtime_error {
public:
  using std::runtime_error::runtime_error;
};

/// Where a call is typed. In a sum, or in a definition with arguments, one site can get several sets of
/// arguments.
struct CallSite {
  /// The key or the definition, as in "Field c/Source" or "Model/Definitions/well".
  std::string place;
  /// The number of calls of the same function that are typed before it there.
  std::size_t ordinal = 0;
};

struct FunctionBody;

/// Something that a formula may call.
struct Function {
  std::size_t min_arguments = 1;
  std::size_t max_arguments = 1;
  /// For messages, as in "at(g, x, ...)".
  std::string usage;
  /// If so, it gives way to a user's function of its name.
  bool is_built_in = false;
  /// Gets the right number of arguments, and may throw FormulaError. In a definition with arguments it runs
  /// only when that is called.
  std::function<Expression(const std::vector<Expression> &arguments, const CallSite &)> call;
  /// Of a definition with arguments, in place of `call`.
  std::shared_ptr<FunctionBody> body = nullptr;
};

/// The names that a formula may use. Adding a name again replaces it.
///
/// Values and functions are kept apart: a name before a `(` is a function, and any other is a value.
class Symbols {
public:
  void add_variable(const std::string &name) { define(name, Expression::variable(name)); }
  /// One that gives way to a user's name.
  void add_built_in_variable(const std::string &name);
  void define(const std::string &name, const Expression &value);
  void remove(const std::string &name) { values.erase(name); }
  bool contains(const std::string &name) const { return values.count(name) != 0; }
  const Expression &at(const std::string &name) const { return values.at(name); }
  std::vector<std::string> names() const;

  void define_function(const std::string &name, Function function);
  /// One of those defined here, or else a mathematical function, or else null.
  const Function *function(const std::string &name) const;
  /// Of those defined here.
  std::vector<std::string> function_names() const;

  /// Whether it is a value or a function that is not built in.
  bool is_taken(const std::string &name) const;

  /// For a variable that the user does not type by its name. A key that refuses it says "cannot use " and
  /// then this, as in "integral(): it is only for Output/Values".
  void describe_variable(const std::string &name, const std::string &description);
  /// Empty if it has none.
  std::string description_of(const std::string &variable) const;

private:
  std::map<std::string, Expression> values;
  std::set<std::string> built_in_values;
  std::map<std::string, Function> functions;
  std::map<std::string, std::string> descriptions;
};

} // namespace phasefield
