#include <phasefield/input/value.h>

#include <phasefield/formula/name_range.h>
#include <phasefield/formula/tokens.h>
#include <phasefield/input/limits.h>
#include <phasefield/input/setting.h>
#include <phasefield/input/text.h>

#include <algorithm>

namespace phasefield {
namespace {

/// Whether the comma between these items could be the decimal sign of one number.
bool could_be_one_number(std::string_view before, std::string_view after) {
  const std::size_t digits = before.find_last_not_of("0123456789");
  const bool ends_in_integer = digits == std::string_view::npos || before[digits] != '.';
  return ends_in_integer && next_formula_token(after, 0).text.find('.') == std::string_view::npos;
}

/// `0,0` and `1,5,10` are lists. In `0,5, 1,5` the blanks group the items in pairs, and in `0,05` no number
/// would start with that zero.
bool has_decimal_comma(std::string_view text) {
  const std::vector<std::string_view> items = prm::split(text, ',');
  const auto joined_to_next = [&](std::size_t i) {
    return i + 1 < items.size() &&
           may_be_decimal_comma(text, items[i].data() + items[i].size() - text.data());
  };
  for (std::size_t i = 0; i + 1 < items.size(); ++i) {
    if (!joined_to_next(i) || !could_be_one_number(items[i], items[i + 1]))
      continue;
    const std::string_view after = items[i + 1];
    const bool has_leading_zero = after.size() > 1 && after[0] == '0' && after[1] >= '0' && after[1] <= '9';
    const bool is_pair = items.size() > 2 && !joined_to_next(i + 1) && (i == 0 || !joined_to_next(i - 1));
    if (has_leading_zero || is_pair || after.find(';') != std::string_view::npos)
      return true;
  }
  return false;
}

/// Each name that is followed by `=` outside parentheses, perhaps after its arguments.
std::vector<std::string> names_assigned_in(std::string_view text) {
  std::vector<std::string> names;
  int depth = 0;
  FormulaToken previous;
  FormulaToken called;
  for (FormulaToken token = next_formula_token(text, 0); token.kind != FormulaToken::Kind::end;
       token = next_formula_token(text, token.end())) {
    if (depth == 0 && token.text == "(")
      called = previous;
    depth += token.text == "(" ? 1 : token.text == ")" ? -1 : 0;
    if (depth == 0 && token.text == "=" && previous.kind == FormulaToken::Kind::name)
      names.emplace_back(previous.text);
    previous = depth == 0 && token.text == ")" ? called : token;
  }
  return names;
}

/// A list as other languages write it, `(0, 0)`, `[0, 0]`, `{0, 0}` or `"0, 0"`, without those signs.
std::string_view without_brackets(std::string_view text) {
  const std::size_t kind = std::string_view("([{\"").find(text.front());
  if (kind == std::string_view::npos || text.size() < 3 || text.back() != ")]}\""[kind])
    return text;
  const std::string_view inside = text.substr(1, text.size() - 2);
  int depth = 0;
  for (const char letter : inside) {
    depth += letter == text.back() ? -1 : letter == text.front() ? 1 : 0;
    if (depth < 0)
      return text;
  }
  return prm::trim(inside);
}

} // namespace

prm::Signature prm::read_signature(std::string_view text) {
  constexpr std::size_t max_arguments = 100;
  const std::size_t opening = text.back() == ')' ? text.find('(') : std::string_view::npos;
  const auto checked = [](std::string_view name) {
    if (!is_identifier(std::string(name)))
      throw FormulaError(cite(name) +
                         " is not a valid name; use ASCII letters, digits and _, and no digit first");
    return std::string(name);
  };
  Signature signature{checked(trim(text.substr(0, opening))), {}};
  if (opening == std::string_view::npos)
    return signature;
  const std::string_view list = trim(text.substr(opening + 1, text.size() - opening - 2));
  if (list.empty())
    throw FormulaError(cite(text) + " has no arguments; leave out the parentheses");
  for (const std::string_view argument : split(list, ',')) {
    if (std::count(signature.arguments.begin(), signature.arguments.end(), argument) > 0)
      throw FormulaError(cite(text) + " has the argument " + cite(argument) + " twice; rename one");
    if (signature.arguments.size() == max_arguments)
      throw FormulaError(cite(text) + " has more than " + std::to_string(max_arguments) +
                         " arguments; use fewer");
    signature.arguments.push_back(checked(argument));
  }
  return signature;
}

std::optional<std::pair<std::string, std::string>> prm::split_assignment(std::string_view text) {
  const std::size_t equals = text.find('=');
  if (equals == std::string_view::npos || equals == 0 || text.substr(equals, 2) == "==" ||
      std::string_view("<>!").find(text[equals - 1]) != std::string_view::npos)
    return std::nullopt;
  return std::pair{std::string(trim(text.substr(0, equals))), std::string(trim(text.substr(equals + 1)))};
}

std::vector<std::string> Value::list(const std::string &part) const {
  if (part.empty())
    return {};
  const std::vector<std::string_view> items = prm::split(without_brackets(part), ',');
  if (items.size() > max_list_items) {
    record("the list has more than " + std::to_string(max_list_items) + " items; shorten it");
    return {};
  }
  std::vector<std::string> result;
  for (const std::string_view item : items)
    if (item.empty())
      record("the list has an empty item; remove the extra comma");
    else
      result.emplace_back(item);
  return result;
}

std::vector<double> Value::reals() const {
  const std::vector<std::string> items = list();
  if (!items.empty() && has_decimal_comma(without_brackets(text())))
    record(cite(text()) + " is ambiguous, as it may hold a decimal comma; write decimals with a point, and a "
                          "comma and a blank between items, as in 0.5, 1.5");
  std::vector<double> result;
  result.reserve(items.size());
  for (const std::string &item : items)
    result.push_back(number(item).value_or(0));
  return result;
}

std::vector<std::string> Value::names() const {
  std::vector<std::string> result;
  try {
    for (const std::string &item : list()) {
      const std::vector<std::string> names = expand_range(item);
      result.insert(result.end(), names.begin(), names.end());
      if (result.size() > max_list_items)
        throw FormulaError("the list has more than " + std::to_string(max_list_items) + " items; shorten it");
    }
  } catch (const FormulaError &error) {
    record(error.what());
  }
  return result;
}

std::vector<std::string_view> Value::entries() const {
  std::vector<std::string_view> parts = prm::split(text(), ';');
  parts.erase(std::remove(parts.begin(), parts.end(), std::string_view()), parts.end());
  if (parts.size() <= max_value_entries)
    return parts;
  record("there are more than " + std::to_string(max_value_entries) + " entries; use fewer");
  return {};
}

std::vector<std::pair<std::string, std::string>> Value::assignments() const {
  return assignments(false);
}

std::vector<std::pair<std::string, std::string>> Value::assignments(bool with_arguments) const {
  std::vector<std::pair<std::string, std::string>> result;
  std::set<std::string> names;
  setting->assigned_names.clear();
  for (const std::string_view entry : entries()) {
    const auto assignment = prm::split_assignment(entry);
    const std::vector<std::string> assigned = names_assigned_in(entry);
    if (assigned.size() > 1) {
      record("a ';' is missing before " + cite(assigned[1] + " =") + "; put one between entries");
    } else if (!assignment || assignment->second.empty()) {
      record("cannot read " + cite(entry) + "; write name = formula, with ';' between entries");
    } else {
      try {
        const prm::Signature signature = prm::read_signature(assignment->first);
        if (!with_arguments && !signature.arguments.empty())
          throw FormulaError(cite(assignment->first) + " has arguments, which only a definition may have; " +
                             "write " + signature.name + " = ...");
        if (!names.insert(signature.name).second)
          throw FormulaError(cite(signature.name) + " is defined twice; remove or rename one");
        setting->assigned_names.emplace(assignment->second, signature.name);
        result.push_back(*assignment);
        continue;
      } catch (const FormulaError &error) {
        record(error.what());
      }
    }
    state->broken_names.insert(assigned.begin(), assigned.end());
  }
  return result;
}

std::vector<std::pair<std::vector<std::string>, std::string>> Value::boundary_entries() const {
  std::vector<std::pair<std::vector<std::string>, std::string>> result;
  for (const std::string_view entry : entries()) {
    const std::vector<std::string_view> sides = prm::split(entry, ':');
    std::vector<std::string> names;
    for (const std::string_view name : prm::split(sides.front(), ','))
      names.push_back(prm::unquote(name));
    if (names.size() > 1 && names.back().empty())
      names.pop_back();
    if (sides.size() != 2 || sides.back().empty() || std::count(names.begin(), names.end(), "") > 0)
      record("cannot read " + cite(entry) +
             "; write boundaries: formula, as in 'left, right: 1; top: 0' or 'all: 0'");
    else
      result.emplace_back(std::move(names), sides.back());
  }
  return result;
}

} // namespace phasefield
