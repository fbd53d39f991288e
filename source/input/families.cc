#include <phasefield/input/parameters.h>

#include <phasefield/formula/name_range.h>
#include <phasefield/input/setting.h>
#include <phasefield/input/text.h>

#include <algorithm>

namespace phasefield {
namespace {

/// Throws FormulaError unless all are among `names`.
std::set<std::string> members_of(std::string_view list, const std::vector<std::string> &names,
                                 const std::string &names_location) {
  std::set<std::string> members;
  for (const std::string_view item : prm::split(list, ','))
    for (const std::string &name : expand_range(item)) {
      if (std::find(names.begin(), names.end(), name) == names.end())
        throw FormulaError(cite(name) + " is not in " + names_location +
                           "; list it there, or leave it out here");
      members.insert(name);
    }
  return members;
}

bool is_from_command_line(const prm::Entry &entry) {
  return entry.origin.prefix == "--set ";
}

bool agree(const prm::Entry &a, const prm::Entry &b) {
  return prm::without_blanks(prm::normalize(a.value)) == prm::without_blanks(prm::normalize(b.value));
}

/// Gives an entry of a family's section to each member that has none of its own.
void hand_out(const prm::Entry &shared, const std::string &first_word, const std::set<std::string> &members,
              prm::Document &document) {
  const auto refuse = [&](const std::string &cause) {
    document.errors.push_back(
        {shared.origin.order, shared.origin.prefix + shared.section + "/" + shared.key + ": " + cause});
  };
  bool has_effect = false;
  for (const std::string &member : members) {
    prm::Entry entry = shared;
    entry.family = shared.section;
    entry.section = first_word + " ";
    entry.section += member;
    const auto found = document.entries.find(prm::address_of(entry.section, entry.key));
    const prm::Entry *earlier = found == document.entries.end() ? nullptr : &found->second;
    if (earlier != nullptr && earlier->family.empty())
      continue;
    if (earlier != nullptr && !is_from_command_line(shared) && !agree(*earlier, shared))
      return refuse(cite(earlier->family) + " gives " + cite(member) +
                    " another value; make the two sections agree, or set it in " + cite(entry.section));
    document.add(std::move(entry));
    has_effect = true;
  }
  if (!has_effect && is_from_command_line(shared))
    refuse("changes nothing, since each of these has the key in a section of its own; set it there, as in " +
           cite(first_word + " " + *members.begin() + "/" + shared.key));
}

} // namespace

void Parameters::share_sections(const std::string &first_word, const std::vector<std::string> &names,
                                const Value &names_key) {
  prm::Document &document = state->document;
  const std::string start = prm::fold(first_word) + " ";
  const std::string location = names_key.location();
  std::map<std::string, std::set<std::string>> families;
  for (const auto &[section, heading] : std::map(document.headings)) {
    if (section.rfind(start, 0) != 0 ||
        (section.find("..") == std::string::npos && section.find(',') == std::string::npos &&
         section.find("…") == std::string::npos))
      continue;
    std::set<std::string> &members = families[section];
    document.headings.erase(section);
    try {
      members = members_of(section.substr(start.size()), names, location.substr(location.rfind(' ') + 1));
    } catch (const FormulaError &error) {
      if (!names_key.failed())
        document.errors.push_back(
            {heading.origin.order, heading.origin.prefix + heading.section + ": " + error.what()});
      state->has_lost_sections = true;
    }
    for (const std::string &member : members)
      document.headings.emplace(start + member,
                                prm::Heading{(first_word + " ").append(member), heading.origin});
  }

  std::map<std::size_t, prm::Entry> in_order;
  for (auto entry = document.entries.begin(); entry != document.entries.end();)
    if (families.count(entry->first.first) != 0) {
      in_order.emplace(entry->second.origin.order, entry->second);
      entry = document.entries.erase(entry);
    } else {
      ++entry;
    }
  for (const auto &[order, entry] : in_order)
    if (const std::set<std::string> &members = families.at(prm::fold_section(entry.section));
        !members.empty())
      hand_out(entry, first_word, members, document);
}

} // namespace phasefield
