#include <phasefield/formula/parser.h>

#include <phasefield/formula/graph.h>
#include <phasefield/formula/tokens.h>

#include <algorithm>

namespace phasefield {
namespace {

using graph::Operation;
using Kind = FormulaToken::Kind;

const std::map<std::string, Operation> &functions() {
  static const std::map<std::string, Operation> table{
      {"sin", Operation::sin},     {"cos", Operation::cos},   {"tan", Operation::tan},
      {"asin", Operation::asin},   {"acos", Operation::acos}, {"atan", Operation::atan},
      {"atan2", Operation::atan2}, {"sinh", Operation::sinh}, {"cosh", Operation::cosh},
      {"tanh", Operation::tanh},   {"exp", Operation::exp},   {"log", Operation::log},
      {"sqrt", Operation::sqrt},   {"abs", Operation::abs},   {"min", Operation::min},
      {"max", Operation::max},     {"pow", Operation::power}, {"if", Operation::select}};
  return table;
}

const char *const decimal_comma_cure = "write decimals with a point, as in 0.5, not with a decimal comma";

class Parser {
public:
  Parser(std::string_view formula, const Symbols &known)
      : text(formula), symbols(known), token(next_formula_token(formula, 0)) {}

  Expression whole() {
    Expression result = disjunction();
    if (token.kind != Kind::end)
      refuse_after_value();
    return result;
  }

private:
  void advance() {
    previous = token;
    token = next_formula_token(text, token.end());
  }

  bool accept(std::string_view sign) {
    if (token.text != sign)
      return false;
    advance();
    return true;
  }

  Expression disjunction() {
    Expression result = conjunction();
    while (accept("||"))
      result = graph::apply(Operation::logical_or, {result, conjunction()});
    return result;
  }

  Expression conjunction() {
    Expression result = comparison();
    while (accept("&&"))
      result = graph::apply(Operation::logical_and, {result, comparison()});
    return result;
  }

  bool at_comparison() const {
    const std::string_view sign = token.text;
    return sign == "<" || sign == "<=" || sign == ">" || sign == ">=" || sign == "==" || sign == "!=";
  }

  Expression comparison() {
    Expression left = sum();
    if (!at_comparison())
      return left;
    const std::string_view sign = token.text;
    advance();
    Expression right = sum();
    if (at_comparison())
      refuse("comparisons do not chain", "write a < x && x < b");
    if (sign == "==" || sign == "!=")
      return graph::apply(sign == "==" ? Operation::equal : Operation::not_equal, {left, right});
    if (sign.front() == '>')
      std::swap(left, right);
    return graph::apply(sign.size() == 1 ? Operation::less : Operation::less_equal, {left, right});
  }

  Expression sum() {
    Expression result = product();
    while (accept("+") || accept("-")) {
      const Operation operation = previous.text == "+" ? Operation::add : Operation::subtract;
      result = graph::apply(operation, {result, product()});
    }
    return result;
  }

  Expression product() {
    Expression result = factor();
    while (accept("*") || accept("/")) {
      const Operation operation = previous.text == "*" ? Operation::multiply : Operation::divide;
      result = graph::apply(operation, {result, factor()});
    }
    return result;
  }

  /// Every recursion passes through here, so this is where the depth is counted.
  Expression factor() {
    if (nesting++ > max_formula_nesting)
      refuse("nested more than " + std::to_string(max_formula_nesting) + " deep",
             "move parts into definitions");
    Expression result = accept("-") ? -factor() : accept("+") ? factor() : power();
    --nesting;
    return result;
  }

  Expression power() {
    const Expression base = primary();
    return accept("^") || accept("**") ? pow(base, factor()) : base;
  }

  Expression primary() {
    if (accept("(")) {
      Expression inner = disjunction();
      close_parenthesis();
      return inner;
    }
    if (token.kind == Kind::end)
      refuse("the formula ends too early", "add a value, or end the line with \\ to continue it");
    if (token.kind == Kind::sign)
      refuse("unexpected " + cite(token.text), "put a number, a name in ASCII letters or '(' here");
    advance();
    if (previous.kind == Kind::number)
      return number_token_value(previous.text);
    const std::string name(previous.text);
    return token.text == "(" ? call(name) : symbol(name);
  }

  Expression symbol(const std::string &name) const {
    if (symbols.contains(name))
      return symbols.at(name);
    if (name == "pi")
      return 3.14159265358979323846;
    if (functions().count(name) != 0)
      throw FormulaError(cite(name) + " is a function; write " + name + "(...)");
    refuse_random(name);
    std::vector<std::string> names = symbols.names();
    names.emplace_back("pi");
    throw FormulaError("unknown symbol " + cite(name) + "; " +
                       (nearest_name(name, names) ? "" : "define it first, or ") + suggest_name(name, names));
  }

  Expression call(const std::string &name) {
    const auto function = functions().find(name);
    if (function == functions().end())
      refuse_function(name);
    advance();
    std::vector<Expression> arguments;
    bool suspect_comma = false;
    if (token.text != ")")
      do {
        arguments.push_back(disjunction());
        suspect_comma = suspect_comma || may_be_decimal_comma(text, token.begin);
      } while (accept(","));
    close_parenthesis();

    const Operation operation = function->second;
    const std::size_t count = graph::operand_count(operation);
    if (arguments.size() == count)
      return graph::apply(operation, std::move(arguments));
    if (arguments.size() > count && suspect_comma)
      throw FormulaError(cite(name) + " has " + std::to_string(arguments.size()) +
                         " arguments, with a comma between digits; " + decimal_comma_cure +
                         ", and put a blank after each argument's comma");
    if (arguments.size() < count || (operation != Operation::min && operation != Operation::max))
      throw FormulaError(cite(name) + " takes " + std::to_string(count) +
                         (count == 1 ? " argument" : " arguments") + ", not " +
                         std::to_string(arguments.size()));
    Expression result = arguments.front();
    for (std::size_t i = 1; i < arguments.size(); ++i)
      result = graph::apply(operation, {result, arguments[i]});
    return result;
  }

  void close_parenthesis() {
    if (!accept(")"))
      refuse_after_value();
  }

  [[noreturn]] void refuse(const std::string &cause, const std::string &cure) const {
    constexpr std::size_t context = 30;
    const std::size_t begin = token.begin > context ? token.begin - context : 0;
    throw FormulaError(
        cause + (begin == 0 ? " in " + cite(text) : " in " + cite("..." + std::string(text.substr(begin)))) +
        "; " + cure);
  }

  [[noreturn]] void refuse_after_value() const {
    if (token.kind == Kind::end)
      refuse("a '(' is never closed", "add ')'");
    if (token.kind == Kind::number && previous.kind == Kind::number)
      refuse("nothing separates " + cite(previous.text) + " and " + cite(token.text),
             "put an operator there, or a comma if they are items of a list");
    if (token.kind != Kind::sign || token.text == "(")
      refuse("no operator between " + cite(previous.text) + " and " + cite(token.text),
             token.text == "(" ? "write * to multiply" : "write * to multiply, and leave out units");
    const std::string cause = "unexpected " + cite(token.text);
    if (may_be_decimal_comma(text, token.begin))
      refuse(cause, decimal_comma_cure);
    if (token.text == ",")
      refuse(cause, "give one value here, not a list");
    if (token.text == ";")
      refuse(cause, "remove it, or write a comma if it separates items of a list");
    if (token.text == ")")
      refuse(cause, "remove it, or add the matching '('");
    if (token.text == "=")
      refuse(cause, "compare with ==, and separate definitions with ';'");
    if (token.text == "?")
      refuse(cause, "write if(condition, a, b)");
    refuse(cause, "the operators are + - * / ^ < <= > >= == != && ||");
  }

  [[noreturn]] void refuse_function(const std::string &name) const {
    refuse_random(name);
    if (name == "pi" || symbols.contains(name))
      refuse(cite(name) + " is not a function", "write * to multiply");
    std::vector<std::string> names;
    for (const auto &function : functions())
      names.push_back(function.first);
    throw FormulaError("unknown function " + cite(name) + "; " +
                       suggest_name(name == "ln" ? "log" : name, names));
  }

  static void refuse_random(const std::string &name) {
    if (name == "rand" || name == "random" || name == "rand_seed")
      throw FormulaError(name +
                         "() would differ between runs and ranks; use 'noise' in an initial condition, "
                         "which is uniform in [-1, 1]");
  }

  std::string_view text;
  const Symbols &symbols;
  FormulaToken token;
  FormulaToken previous;
  std::size_t nesting = 0;
};

} // namespace

std::vector<std::string> Symbols::names() const {
  std::vector<std::string> result;
  result.reserve(values.size());
  for (const auto &entry : values)
    result.push_back(entry.first);
  return result;
}

Expression parse_formula(const std::string &text, const Symbols &symbols) {
  if (text.size() > max_formula_length)
    throw FormulaError("the formula is longer than " + std::to_string(max_formula_length) +
                       " characters; shorten it with definitions");
  if (next_formula_token(text, 0).kind == Kind::end)
    throw FormulaError("the formula is empty; give a value");
  Expression result = Parser(text, symbols).whole();
  // Counting walks the whole graph, which would make a long chain of definitions take quadratic time.
  const std::size_t upper_bound = std::min<std::size_t>(result.node().tree_size, graph::n_living_nodes());
  if (upper_bound > max_formula_nodes && graph::post_order({result}).size() > max_formula_nodes)
    throw FormulaError("with its definitions the formula has more than " + std::to_string(max_formula_nodes) +
                       " distinct parts; simplify it");
  return result;
}

bool is_built_in_name(const std::string &name) {
  return name == "pi" || functions().count(name) != 0;
}

} // namespace phasefield
