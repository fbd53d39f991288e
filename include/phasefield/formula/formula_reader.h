#pragma once

#include <phasefield/formula/graph.h>
#include <phasefield/formula/hints.h>
#include <phasefield/formula/parser.h>

namespace phasefield {

/// A definition with arguments. Each call reads its text again, so that the functions in it get the true
/// arguments.
struct FunctionBody {
  std::string name;
  std::vector<std::string> arguments;
  std::string text;
  std::string place;
  /// What the text's other names meant where it was defined.
  Symbols scope;
  /// The longest chain of definitions that call each other, from this one down.
  std::size_t depth = 1;

  struct Call {
    /// Keep alive the nodes by which the call is found.
    std::vector<Expression> arguments;
    Expression result;
  };
  std::map<std::vector<const graph::Node *>, Call> calls;
};

/// The recursive descent behind parse_formula(). The grammar is in parser.cc, and what binds or calls a name
/// is in calls.cc.
class FormulaReader {
public:
  FormulaReader(std::string_view formula, const Symbols &known, FormulaContext &context);

  Expression whole();

  /// Finds the errors in a body, with stand-ins for the arguments and for the results of its calls.
  void check_body(const std::vector<std::string> &arguments);

private:
  /// An argument, or the index of a sum.
  struct Local {
    std::string name;
    Expression value;
  };
  struct Index {
    std::string name;
    std::vector<Expression> values;
  };

  void advance();
  bool accept(std::string_view word);
  void close_parenthesis();
  [[noreturn]] void refuse(const hints::Mistake &) const;

  Expression disjunction();
  Expression conjunction();
  Expression negation();
  Expression comparison();
  Expression sum();
  Expression product();
  Expression factor();
  Expression power();
  Expression primary();
  void descend();

  const Local *local(std::string_view name) const;
  Expression symbol(const std::string &name);
  Expression call(const std::string &name);
  Expression expand(FunctionBody &, const std::vector<Expression> &arguments);
  Expression sum_over_names();
  std::vector<Index> read_indices();
  Expression add_terms(const FormulaToken &start, const std::vector<Index> &, std::size_t n_bound);
  bool is_index(const FormulaToken &) const;
  void count_repeated_token();

  std::string_view text;
  const Symbols &symbols;
  FormulaContext &context;
  FormulaToken token;
  FormulaToken previous;
  std::size_t nesting = 0;

  /// The arguments, and then the indices from the outermost sum inwards.
  std::vector<Local> locals;
  std::size_t n_arguments = 0;
  /// For each function, the ordinal of the call at each position.
  std::map<std::string, std::map<std::size_t, std::size_t>> ordinals;
  /// Set while this reads a body for a call.
  const FunctionBody *body = nullptr;
  bool is_check = false;
  bool is_in_sum = false;
  std::size_t token_limit;
};

} // namespace phasefield
