#include <phasefield/input/parameters.h>

#include <phasefield/base/text.h>
#include <phasefield/formula/name_range.h>
#include <phasefield/input/limits.h>
#include <phasefield/input/setting.h>
#include <phasefield/input/text.h>

#include <algorithm>

namespace phasefield {
namespace {

std::optional<double> number(const std::string &value, const Symbols &symbols) {
  try {
    return parse_formula(value, symbols).constant_value();
  } catch (const FormulaError &) {
    return {};
  }
}

/// Without blanks, and with `g1..g3` written out if it is an item of a list.
std::string plain_form(std::string_view value) {
  std::vector<std::string> items;
  try {
    for (const std::string_view item : prm::split(value, ',')) {
      const std::vector<std::string> names = expand_range(item);
      items.insert(items.end(), names.begin(), names.end());
      if (items.size() > max_list_items)
        return prm::without_blanks(value);
    }
  } catch (const FormulaError &) {
    return prm::without_blanks(value);
  }
  return prm::without_blanks(joined(items));
}

std::string entries_not_in(const std::string &list, const std::string &other_list) {
  std::set<std::string> others;
  for (const std::string_view entry : prm::split(other_list, ';'))
    others.insert(prm::without_blanks(entry));
  std::vector<std::string> entries;
  for (const std::string_view entry : prm::split(list, ';'))
    if (others.count(prm::without_blanks(entry)) == 0)
      entries.emplace_back(entry);
  return joined(entries, "; ");
}

} // namespace

std::vector<Parameters::Change> Parameters::changes_since(const std::filesystem::path &file) const {
  const prm::Document earlier = prm::read_document(file);
  std::vector<Change> changes;
  for (const prm::Setting &setting : state->settings) {
    const prm::Entry &entry = setting.entry;
    const auto found = earlier.entries.find(prm::address_of(entry.section, entry.key));
    std::string was = prm::without_trailing_separator(
        prm::normalize(found == earlier.entries.end() ? setting.default_text : found->second.value));
    std::string now = setting.resolved_text ? prm::normalize(*setting.resolved_text) : setting.text;
    const std::optional<double> old_number = number(was, state->symbols);
    const std::optional<double> new_number = number(now, state->symbols);
    const bool are_numbers = old_number && new_number;
    if (are_numbers ? *old_number == *new_number : plain_form(was) == plain_form(now))
      continue;
    const std::string removed = entries_not_in(was, now);
    const std::string added = entries_not_in(now, was);
    if (!removed.empty() && !added.empty()) {
      was = removed;
      now = added;
    }
    changes.push_back({entry.section, entry.key, was, now, are_numbers && *new_number > *old_number});
  }
  return changes;
}

} // namespace phasefield
