#include <phasefield/formula/hints.h>

#include <phasefield/formula/math_functions.h>
#include <phasefield/formula/nearest_name.h>

#include <algorithm>

namespace phasefield::hints {
namespace {

using Kind = FormulaToken::Kind;

const char *const decimal_comma_cure = "write decimals with a point, as in 0.5, not with a decimal comma";
const char *const sum_cure = "write sum(g^2, g in g1..g12)";

/// Each row has some words, separated by blanks, and the cure for any of them.
using Table = std::vector<std::pair<std::string, std::string>>;

std::optional<std::string> look_up(const Table &table, std::string_view word) {
  for (const auto &[words, cure] : table)
    if (is_among(word, words))
      return cure;
  return std::nullopt;
}

/// Signs that mean the same wherever they stand.
std::optional<std::string> cure_for_sign(std::string_view sign) {
  static const Table table{
      {"[ ] { }", "group with ( and ), and name the coordinates x, y and z"},
      {"\" ' ` ‘ ’", "leave out the quotes"},
      {"%", "write mod(a, b) for a remainder, and 0.05 for 5 %"},
      {"&", "write 'and'"},
      {"|", "write 'or', or abs(a) for a magnitude"},
      {"! ~", "write 'not', or != for unequal"},
      {"≠", "write !="},
      {"?", "write if(condition, a, b)"},
      {"√", "write sqrt(a)"},
      {"÷", "write /"},
      {"°", "angles are in radians, so write 30 * pi / 180"},
      {"..", "a range belongs in a sum, as in sum(g^2, g in g1..g12)"},
      {"\\", "a \\ continues a line only at its end; write names and functions without it"}};
  return look_up(table, sign);
}

/// By the name in lower case.
std::optional<std::string> cure_for_function(const std::string &name) {
  static const Table table{
      {"log2 lb", "write log(a) / log(2)"},
      {"lg", "write log10(a)"},
      {"log1p", "write log(1 + a)"},
      {"expm1", "write exp(a) - 1"},
      {"exp2", "write 2^a"},
      {"exp10", "write 10^a"},
      {"sqr square", "write a^2 for a square, or sqrt(a) for a root"},
      {"cbrt", "write sign(a) * abs(a)^(1/3)"},
      {"power", "write a^b"},
      {"sinc", "write if(a == 0, 1, sin(a) / a), with pi * a in place of a for NumPy's sinc"},
      {"sec", "write 1 / cos(a)"},
      {"csc cosec", "write 1 / sin(a)"},
      {"cot cotan", "write 1 / tan(a)"},
      {"sech", "write 1 / cosh(a)"},
      {"csch cosech", "write 1 / sinh(a)"},
      {"coth", "write 1 / tanh(a)"},
      {"sind cosd tand radians deg2rad", "angles are in radians, so write sin(a * pi / 180)"},
      {"arcsin", "write asin"},
      {"arccos", "write acos"},
      {"arctan", "write atan"},
      {"arctan2", "write atan2"},
      {"arcsinh arsinh", "write asinh"},
      {"arccosh arcosh", "write acosh"},
      {"arctanh artanh", "write atanh"},
      {"sgn signum", "write sign"},
      {"step heavyside unitstep", "write heaviside"},
      {"round rint nint", "write floor(a + 0.5)"},
      {"int trunc fix", "write sign(a) * floor(abs(a))"},
      {"ceiling", "write ceil"},
      {"fmod rem remainder modulo", "write mod(a, b), which has the sign of b"},
      {"fabs absolute", "write abs"},
      {"norm", "write hypot(a, b)"},
      {"fmin minimum", "write min(a, b) for the lesser of two values"},
      {"fmax maximum", "write max(a, b) for the greater of two values"},
      {"clip clamp", "write min(max(a, lowest), highest)"},
      {"where ifelse iif conditional piecewise", "write if(condition, a, b)"},
      {"sigmoid expit logistic", "write 1 / (1 + exp(-a))"}};
  return look_up(table, name);
}

std::optional<std::string> refusal_of_random(const std::string &name) {
  static const Table table{{"rand randn random rand_seed uniform",
                            "() would differ between runs and ranks; use 'noise' in an initial condition, "
                            "which is uniform in [-1, 1], or random_field(length)"}};
  const std::optional<std::string> refusal = look_up(table, name);
  return refusal ? name + *refusal : refusal;
}

/// Short names of different functions are a letter apart, as sin, sinc and sign are. So a slip is only
/// another case or order of the same letters, or a doubled one.
bool has_same_letters(const std::string &a, const std::string &b) {
  const auto letters = [](std::string word) {
    word.erase(std::unique(word.begin(), word.end(), [](char p, char q) { return p == q && p > '9'; }),
               word.end());
    std::sort(word.begin(), word.end());
    return word;
  };
  return letters(ascii_lower_case(a)) == letters(b);
}

} // namespace

Mistake before_value(const FormulaToken &token) {
  if (token.kind == Kind::end)
    return {"the formula ends too early", "add a value, or end the line with \\ to continue it"};
  return {"unexpected " + cite(token.text),
          cure_for_sign(token.text).value_or("put a number, a name in ASCII letters or '(' here")};
}

Mistake after_value(std::string_view formula, const FormulaToken &previous, const FormulaToken &token) {
  if (token.kind == Kind::end)
    return {"a '(' is never closed", "add ')'"};
  if (token.kind == Kind::number && previous.kind == Kind::number)
    return {"nothing separates " + cite(previous.text) + " and " + cite(token.text),
            "put an operator there, or a comma if they are items of a list"};
  const std::string unexpected = "unexpected " + cite(token.text);
  static const Table table{{"if else then", "write if(condition, a, b)"},
                           {"for in", sum_cure},
                           {"mod", "write mod(a, b)"},
                           {"AND And OR Or", "write it in lower case"},
                           {",", "give one value here, not a list"},
                           {";", "remove it, or write a comma if it separates items of a list"},
                           {")", "remove it, or add the matching '('"},
                           {"=", "compare with ==, and separate definitions with ';'"},
                           {".", "write *, / and ^ without a '.', and names without a prefix"}};
  if (may_be_decimal_comma(formula, token.begin))
    return {unexpected, decimal_comma_cure};
  if (const std::optional<std::string> cure = look_up(table, token.text))
    return {unexpected, *cure};
  if (token.kind != Kind::sign || token.text == "(" || token.text == "π")
    return {"no operator between " + cite(previous.text) + " and " + cite(token.text),
            token.kind == Kind::sign ? "write * to multiply" : "write * to multiply, and leave out units"};
  return {unexpected,
          cure_for_sign(token.text).value_or("the operators are + - * / ^ < <= > >= == != && || and or not")};
}

std::string unknown_value(const std::string &name, const std::vector<std::string> &known) {
  if (const std::optional<std::string> refusal = refusal_of_random(name))
    return *refusal;
  static const Table table{{"e", "write exp(a) for e^a and 1e-3 for a power of ten, or define it first"},
                           {"T", "define it first; the time is 't'"},
                           {"Pi PI M_PI", "did you mean 'pi'?"},
                           {"true True false False", "write 1 for true and 0 for false"},
                           {"NOT Not", "write it in lower case"},
                           {"lambda", "define it first; a function is defined as in well(p) = p^2"}};
  const std::string start = "unknown symbol " + cite(name) + "; ";
  const std::optional<std::string> cure = look_up(table, name);
  if (nearest_name(name, known) && !cure)
    return start + suggest_name(name, known);
  std::vector<std::string> all = known;
  all.emplace_back("pi");
  return start + cure.value_or("define it first, or use one of: " + list_names(all));
}

std::string unknown_function(const std::string &name, const Symbols &symbols) {
  if (const std::optional<std::string> refusal = refusal_of_random(name))
    return *refusal;
  const std::string start = "unknown function " + cite(name) + "; ";
  std::vector<std::string> own = symbols.function_names();
  const auto is_built_in = [&](const std::string &other) { return symbols.function(other)->is_built_in; };
  std::vector<std::string> built_in{"sum"};
  std::copy_if(own.begin(), own.end(), std::back_inserter(built_in), is_built_in);
  own.erase(std::remove_if(own.begin(), own.end(), is_built_in), own.end());

  if (const std::optional<std::string> cure = cure_for_function(ascii_lower_case(name)))
    return start + *cure;
  std::string list;
  for (const auto &[other, function] : math_functions()) {
    built_in.push_back(other);
    list += (list.empty() ? "" : " ") + other;
  }
  constexpr std::size_t long_name = 7;
  std::vector<std::string> candidates = own;
  std::copy_if(built_in.begin(), built_in.end(), std::back_inserter(candidates),
               [&](const std::string &other) {
                 return has_same_letters(name, other) || std::min(name.size(), other.size()) >= long_name;
               });
  if (nearest_name(name, candidates))
    return start + suggest_name(name, candidates);
  return start +
         "define it first, as in f(a) = a^2, or use one of: " + (own.empty() ? "" : list_names(own) + "; ") +
         list;
}

std::string wrong_argument_count(const std::string &name, const Function &function, std::size_t count,
                                 bool has_comma_between_digits) {
  if (count > function.min_arguments && has_comma_between_digits)
    return cite(name) + " has " + std::to_string(count) + " arguments, with a comma between digits; " +
           decimal_comma_cure + ", and put a blank after each argument's comma";
  const std::size_t wanted = std::clamp(count, function.min_arguments, function.max_arguments);
  const char *const bound = function.min_arguments == function.max_arguments ? ""
                            : count < wanted                                 ? "at least "
                                                                             : "at most ";
  return cite(name) + " takes " + bound + std::to_string(wanted) +
         (wanted == 1 ? " argument" : " arguments") + ", not " + std::to_string(count) +
         (function.usage.empty() ? "" : "; write " + function.usage);
}

} // namespace phasefield::hints
