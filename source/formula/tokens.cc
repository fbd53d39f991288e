#include <phasefield/formula/tokens.h>

#include <phasefield/formula/parser.h>

#include <algorithm>
#include <locale>
#include <sstream>

namespace phasefield {
namespace {

bool is_digit(char c) {
  return c >= '0' && c <= '9';
}
bool starts_name(char c) {
  return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || c == '_';
}
bool continues_name(char c) {
  return starts_name(c) || is_digit(c);
}
bool is_blank(char c) {
  return c == ' ' || (c >= '\t' && c <= '\r');
}
bool continues_utf8(char c) {
  return (static_cast<unsigned char>(c) & 0xC0) == 0x80;
}

/// With Fortran's d, as in 1.0d-3.
bool starts_exponent(char c) {
  return c == 'e' || c == 'E' || c == 'd' || c == 'D';
}

char at(std::string_view text, std::size_t position) {
  return position < text.size() ? text[position] : '\0';
}

std::size_t skip(std::string_view text, std::size_t position, bool (*belongs)(char)) {
  while (belongs(at(text, position)))
    ++position;
  return position;
}

std::size_t end_of_number(std::string_view text, std::size_t begin) {
  std::size_t end = skip(text, begin, is_digit);
  if (at(text, end) == '.')
    end = skip(text, end + 1, is_digit);
  if (!starts_exponent(at(text, end)))
    return end;
  const std::size_t digits = at(text, end + 1) == '+' || at(text, end + 1) == '-' ? end + 2 : end + 1;
  return is_digit(at(text, digits)) ? skip(text, digits, is_digit) : end;
}

} // namespace

FormulaToken next_formula_token(std::string_view formula, std::size_t position) {
  using Kind = FormulaToken::Kind;
  const std::size_t begin = skip(formula, position, is_blank);
  const auto token = [&](Kind kind, std::size_t end) {
    return FormulaToken{kind, formula.substr(begin, end - begin), begin};
  };
  if (begin == formula.size())
    return token(Kind::end, begin);
  const char first = formula[begin];
  if (is_digit(first) || (first == '.' && is_digit(at(formula, begin + 1))))
    return token(Kind::number, end_of_number(formula, begin));
  if (starts_name(first))
    return token(Kind::name, skip(formula, begin, continues_name));
  for (const std::string_view pair : {"**", "<=", ">=", "==", "!=", "&&", "||", ".."})
    if (formula.substr(begin, 2) == pair)
      return token(Kind::sign, begin + 2);
  return token(Kind::sign, skip(formula, begin + 1, continues_utf8));
}

double number_token_value(std::string_view text) {
  std::string digits(text);
  std::replace_if(digits.begin(), digits.end(), starts_exponent, 'e');
  std::istringstream stream(digits);
  stream.imbue(std::locale::classic());
  double value = 0;
  const bool is_written_as_zero = digits.find_first_of("123456789") >= digits.find('e');
  if (!(stream >> value) || (value == 0 && !is_written_as_zero))
    throw FormulaError("the number " + cite(text) + " is out of range; keep it within 1e-308 to 1e308");
  return value;
}

bool may_be_decimal_comma(std::string_view formula, std::size_t position) {
  return position > 0 && at(formula, position) == ',' && is_digit(formula[position - 1]) &&
         is_digit(at(formula, position + 1));
}

bool is_identifier(const std::string &name) {
  return !name.empty() && starts_name(name.front()) && std::all_of(name.begin(), name.end(), continues_name);
}

} // namespace phasefield
