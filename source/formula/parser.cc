#include <phasefield/formula/formula_reader.h>

#include <algorithm>

namespace phasefield {
namespace {

using graph::Operation;
using Kind = FormulaToken::Kind;

bool is_comparison(std::string_view sign) {
  return sign == "<" || sign == "<=" || sign == ">" || sign == ">=" || sign == "==" || sign == "!=";
}

std::optional<int> superscript_digit(std::string_view sign) {
  constexpr std::array<std::string_view, 10> digits{"⁰", "¹", "²", "³", "⁴", "⁵", "⁶", "⁷", "⁸", "⁹"};
  const auto *const found = std::find(digits.begin(), digits.end(), sign);
  return found == digits.end() ? std::nullopt : std::optional<int>(found - digits.begin());
}

bool is_library(std::string_view name) {
  return name == "np" || name == "numpy" || name == "math" || name == "Math" || name == "scipy" ||
         name == "sp" || name == "sympy" || name == "ufl" || name == "std" || name == "numbers";
}

} // namespace

Expression FormulaReader::whole() {
  if (text.size() > max_formula_length)
    throw FormulaError("the formula is longer than " + std::to_string(max_formula_length) +
                       " characters; shorten it with definitions");
  if (token.kind == Kind::end)
    throw FormulaError("the formula is empty; give a value");
  Expression result = disjunction();
  if (token.kind != Kind::end)
    refuse(hints::after_value(text, previous, token));
  return result;
}

void FormulaReader::advance() {
  if (is_in_sum || body != nullptr)
    count_repeated_token();
  previous = token;
  token = next_formula_token(text, token.end());
}

bool FormulaReader::accept(std::string_view word) {
  if (token.text != word)
    return false;
  advance();
  return true;
}

void FormulaReader::close_parenthesis() {
  if (!accept(")"))
    refuse(hints::after_value(text, previous, token));
}

void FormulaReader::refuse(const hints::Mistake &mistake) const {
  constexpr std::size_t shown_before = 30;
  const std::size_t begin = token.begin > shown_before ? token.begin - shown_before : 0;
  throw FormulaError(mistake.cause + " in " +
                     (begin == 0 ? cite(text) : cite("..." + std::string(text.substr(begin)))) + "; " +
                     mistake.cure);
}

/// Every recursion passes through here.
void FormulaReader::descend() {
  if (nesting++ > max_formula_nesting)
    refuse({"nested more than " + std::to_string(max_formula_nesting) + " deep",
            "move parts into definitions without arguments"});
}

Expression FormulaReader::disjunction() {
  Expression result = conjunction();
  while (accept("||") || accept("or"))
    result = graph::apply(Operation::logical_or, {result, conjunction()});
  return result;
}

Expression FormulaReader::conjunction() {
  Expression result = negation();
  while (accept("&&") || accept("and"))
    result = graph::apply(Operation::logical_and, {result, negation()});
  return result;
}

Expression FormulaReader::negation() {
  if (token.text != "not")
    return comparison();
  const bool is_call = next_formula_token(text, token.end()).text == "(";
  if (is_call ? symbols.function("not") != nullptr : local("not") != nullptr || symbols.contains("not"))
    return comparison();
  advance();
  descend();
  const Expression operand = negation();
  --nesting;
  return graph::apply(Operation::equal, {operand, 0.});
}

Expression FormulaReader::comparison() {
  const FormulaToken first = token;
  Expression left = sum();
  if (!is_comparison(token.text))
    return left;
  const bool starts_with_index = previous.begin == first.begin && is_index(first);
  const std::string_view sign = token.text;
  advance();
  const FormulaToken second = token;
  Expression right = sum();
  if (is_comparison(token.text))
    refuse({"comparisons do not chain", "write a < x && x < b"});
  if (starts_with_index && previous.begin == second.begin && is_index(second))
    refuse({"the indices of sums are compared by their values, not their order,",
            "for the pairs of different fields, sum over all pairs and subtract the terms with g = h; to "
            "compare values, write g - h > 0"});
  if (sign == "==" || sign == "!=")
    return graph::apply(sign == "==" ? Operation::equal : Operation::not_equal, {left, right});
  if (sign.front() == '>')
    std::swap(left, right);
  return graph::apply(sign.size() == 1 ? Operation::less : Operation::less_equal, {left, right});
}

Expression FormulaReader::sum() {
  Expression result = product();
  while (accept("+") || accept("-")) {
    const Operation operation = previous.text == "+" ? Operation::add : Operation::subtract;
    result = graph::apply(operation, {result, product()});
  }
  return result;
}

Expression FormulaReader::product() {
  Expression result = factor();
  while (accept("*") || accept("/")) {
    const Operation operation = previous.text == "*" ? Operation::multiply : Operation::divide;
    result = graph::apply(operation, {result, factor()});
  }
  return result;
}

Expression FormulaReader::factor() {
  descend();
  Expression result = accept("-") ? -factor() : accept("+") ? factor() : power();
  --nesting;
  return result;
}

Expression FormulaReader::power() {
  Expression base = primary();
  if (accept("^") || accept("**"))
    return pow(base, factor());
  const bool is_negative = accept("⁻");
  if (!is_negative && !superscript_digit(token.text))
    return base;
  if (!superscript_digit(token.text))
    refuse({"no digit follows '⁻'", "write the power with ^"});
  double exponent = 0;
  for (; const std::optional<int> digit = superscript_digit(token.text); advance())
    exponent = 10 * exponent + *digit;
  return pow(base, is_negative ? -exponent : exponent);
}

Expression FormulaReader::primary() {
  if (accept("(")) {
    Expression inner = disjunction();
    close_parenthesis();
    return inner;
  }
  if (accept("π"))
    return M_PI;
  if (token.kind == Kind::end || token.kind == Kind::sign)
    refuse(hints::before_value(token));
  advance();
  if (previous.kind == Kind::number)
    return number_token_value(previous.text);
  const std::string name(previous.text);
  if (is_library(name) && (token.text == "." || token.text == ":"))
    refuse({"unexpected " + cite(name + (token.text == "." ? "." : "::")),
            "leave it out, and write functions and pi without a prefix"});
  return token.text == "(" ? call(name) : symbol(name);
}

Expression parse_formula(const std::string &text, const Symbols &symbols, FormulaContext &context) {
  Expression result = FormulaReader(text, symbols, context).whole();
  // Counting walks the whole graph, which would make a long chain of definitions take quadratic time.
  const std::size_t upper_bound = std::min<std::size_t>(result.node().tree_size, graph::n_living_nodes());
  if (upper_bound > max_formula_nodes && graph::post_order({result}).size() > max_formula_nodes)
    throw FormulaError("with its definitions the formula has more than " + std::to_string(max_formula_nodes) +
                       " distinct parts; simplify it");
  return result;
}

Expression parse_formula(const std::string &text, const Symbols &symbols) {
  FormulaContext context;
  return parse_formula(text, symbols, context);
}

} // namespace phasefield
