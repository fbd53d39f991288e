#include <phasefield/data/csv_number.h>

#include <algorithm>
#include <charconv>
#include <cstdlib>
#include <string>

namespace phasefield::csv {
namespace {

constexpr std::size_t npos = std::string_view::npos;
constexpr std::string_view digits = "0123456789";

/// As 12,345,678 is, with any one sign between the groups.
bool is_grouped(std::string_view whole) {
  const std::size_t first = whole.find_first_not_of(digits);
  if (first == 0 || first > 3 || whole.front() == '0' || (whole.size() - first) % 4 != 0)
    return false;
  for (std::size_t i = first; i < whole.size(); ++i)
    if ((i - first) % 4 == 0 ? whole[i] != whole[first] : digits.find(whole[i]) == npos)
      return false;
  return true;
}

char other_sign(char sign) {
  return sign == '.' ? ',' : sign == ',' ? '.' : 0;
}

} // namespace

std::optional<Number> read_number(std::string_view cell) {
  if (cell == "True" || cell == "TRUE" || cell == "true")
    return Number{1};
  if (cell == "False" || cell == "FALSE" || cell == "false")
    return Number{0};
  const bool is_negative = !cell.empty() && cell.front() == '-';
  if (is_negative || (!cell.empty() && cell.front() == '+'))
    cell.remove_prefix(1);
  const std::string_view mantissa = cell.substr(0, cell.find_first_not_of("0123456789.,' "));
  const std::string_view rest = cell.substr(mantissa.size());

  Number number;
  std::size_t point = mantissa.find_last_of(".,");
  if (point != npos && mantissa.find(mantissa[point]) != point)
    point = npos;
  const std::string_view whole = mantissa.substr(0, point);
  if (const std::size_t group = whole.find_first_not_of(digits); group != npos) {
    if (!is_grouped(whole))
      return {};
    number.decimal_sign = other_sign(whole[group]);
  }
  std::string plain;
  std::copy_if(whole.begin(), whole.end(), std::back_inserter(plain),
               [](char letter) { return digits.find(letter) != npos; });
  if (point != npos) {
    number.decimal_sign = mantissa[point];
    number.is_ambiguous = rest.empty() && plain.size() == whole.size() && is_grouped(mantissa);
    plain.append(".").append(mantissa.substr(point + 1));
  }
  plain += rest;
  // Fortran's exponent.
  if (!rest.empty() && (rest.front() == 'd' || rest.front() == 'D'))
    plain[plain.size() - rest.size()] = 'e';

  const auto [end, error] = std::from_chars(plain.data(), plain.data() + plain.size(), number.value);
  if (plain.empty() || plain.front() == '-' || end != plain.data() + plain.size())
    return {};
  if (error == std::errc::result_out_of_range)
    number.value = std::strtod(plain.c_str(), nullptr);
  number.value = is_negative ? 0 - number.value : number.value;
  return number;
}

} // namespace phasefield::csv
