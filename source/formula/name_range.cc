#include <phasefield/formula/name_range.h>

#include <phasefield/formula/parser.h>
#include <phasefield/formula/tokens.h>

namespace phasefield {
namespace {

constexpr unsigned long max_range_length = 1000;
constexpr std::size_t max_digits = 9;
constexpr std::size_t max_stem_length = 200;

[[noreturn]] void refuse(std::string_view range, const std::string &cure) {
  throw FormulaError(cite(range) + " is not a range of names; " + cure);
}

const char *const form = "write two names that differ only in the number at their end, as in g1..g12";

} // namespace

std::vector<std::string> names_between(std::string_view first, std::string_view last) {
  const std::string range = std::string(first) + ".." + std::string(last);
  const std::string stem(first.substr(0, first.find_last_not_of("0123456789") + 1));
  const auto number_in = [&](std::string_view name) {
    if (name.size() <= stem.size() || name.size() > stem.size() + max_digits ||
        name.substr(0, name.find_last_not_of("0123456789") + 1) != stem)
      refuse(range, form);
    return std::stoul(std::string(name.substr(stem.size())));
  };
  if (!is_identifier(stem) || stem.size() > max_stem_length)
    refuse(range, form);
  const unsigned long lowest = number_in(first);
  const unsigned long highest = number_in(last);
  if (highest < lowest)
    refuse(range, "put the lower number first");
  if (highest - lowest >= max_range_length)
    refuse(range, "it may hold at most " + std::to_string(max_range_length));

  std::vector<std::string> names;
  for (unsigned long number = lowest; number <= highest; ++number) {
    std::string name = stem + std::to_string(number);
    if (name.size() < first.size())
      name.insert(stem.size(), first.size() - name.size(), '0');
    names.push_back(name);
  }
  if (names.back() != last)
    refuse(range, "write both numbers with leading zeros, or neither");
  return names;
}

std::vector<std::string> expand_range(std::string_view item) {
  if (item.find("..") == std::string_view::npos && item.find("…") == std::string_view::npos)
    return {std::string(item)};
  const FormulaToken first = next_formula_token(item, 0);
  const FormulaToken dots = next_formula_token(item, first.end());
  const FormulaToken last = next_formula_token(item, dots.end());
  if (dots.text != ".." || last.end() != item.size())
    refuse(item, form);
  return names_between(first.text, last.text);
}

} // namespace phasefield
