#include <phasefield/input/setting.h>

#include <phasefield/input/counterparts.h>
#include <phasefield/input/limits.h>
#include <phasefield/input/text.h>

#include <algorithm>

namespace phasefield::prm {
namespace {

/// Finds what was typed but never asked for, and what it was probably meant to be.
class UnknownNames {
public:
  explicit UnknownNames(const State &input) : state(input) {
    for (const Setting &setting : state.settings) {
      std::vector<std::string> &keys = keys_in[fold_section(setting.entry.section)];
      if (keys.empty())
        sections.push_back(setting.entry.section);
      keys.push_back(setting.entry.key);
    }
  }

  std::vector<Message> messages() {
    // The members of a family share their lines.
    std::multimap<std::size_t, std::pair<const Heading *, const Entry *>> in_order;
    for (const auto &[section, heading] : state.document.headings)
      if (keys_in.count(section) == 0)
        in_order.insert({heading.origin.order, {&heading, nullptr}});
    for (const auto &[address, entry] : state.document.entries)
      if (state.setting_at.count(address) == 0 &&
          (address.first.empty() || keys_in.count(address.first) != 0))
        in_order.insert({entry.origin.order, {nullptr, &entry}});

    std::vector<Message> result;
    for (const auto &[order, unknown] : in_order) {
      const auto [heading, entry] = unknown;
      std::string message;
      if (result.size() < max_reported_errors) // the rest are only counted, so not worth a search
        message = heading != nullptr ? describe(*heading) : describe(*entry);
      if (result.empty() || result.back().order != order)
        result.push_back({order, message});
    }
    return result;
  }

  /// Whether a message already explains why this setting is missing.
  bool explains(const Setting &setting) const {
    const Address address = address_of(setting.entry.section, setting.entry.key);
    return setting.text.empty() &&
           (meant.count(address) != 0 || (state.has_lost_sections && address.first.rfind("field ", 0) == 0));
  }

private:
  std::string describe(const Heading &heading) {
    // A section that is also typed correctly is the less likely one to be meant.
    std::vector<std::string> absent;
    std::copy_if(sections.begin(), sections.end(), std::back_inserter(absent), [&](const std::string &name) {
      return state.document.headings.count(fold_section(name)) == 0;
    });
    std::optional<std::string> nearest = nearest_name(heading.section, absent);
    if (!nearest)
      nearest = nearest_name(heading.section, sections);

    const std::string typed = fold_section(heading.section);
    if (nearest)
      for (const auto &entry : state.document.entries)
        if (entry.first.first == typed)
          meant.emplace(fold_section(*nearest), entry.first.second);
    const bool is_field = typed.rfind("field ", 0) == 0;
    return heading.origin.prefix + heading.section + ": unknown section; " +
           (is_field ? "list the field in Model/Fields, or " : "") +
           (nearest ? "did you mean " + cite(*nearest) + "?" : "use one of: " + list_names(sections));
  }

  std::string describe(const Entry &entry) {
    const std::string start =
        entry.origin.prefix + (entry.section.empty()
                                   ? entry.key + ": set outside any subsection; "
                                   : entry.typed_section() + "/" + entry.key + ": unknown key; ");
    const std::vector<std::string> &own_keys = keys_in[fold_section(entry.section)];
    std::vector<std::string> all_keys;
    for (const Setting &setting : state.settings)
      all_keys.push_back(setting.entry.key);
    const std::optional<std::string> here = nearest_name(entry.key, own_keys);
    const std::optional<std::string> anywhere = nearest_name(entry.key, all_keys);
    const bool is_exact_elsewhere =
        anywhere && fold(*anywhere) == fold(entry.key) && !counterpart_in_section(entry.section, entry.key);

    if (const std::optional<std::string> counterpart = name_counterpart(entry, here);
        counterpart && !is_exact_elsewhere)
      return start + *counterpart;
    if (here && !is_exact_elsewhere) {
      meant.insert(address_of(entry.section, *here));
      return start + "did you mean " + cite(*here) + "?";
    }
    if (!anywhere)
      return start + (own_keys.empty() ? "move it into one" : "use one of: " + list_names(own_keys));
    std::vector<std::string> homes;
    for (const Setting &setting : state.settings)
      if (setting.entry.key == *anywhere) {
        homes.push_back(setting.entry.section);
        meant.insert(address_of(setting.entry.section, *anywhere));
      }
    const std::string home =
        (homes.size() == 1 ? "subsection " : "one of the subsections ") + list_names(homes);
    if (!is_exact_elsewhere)
      return start + "did you mean " + cite(*anywhere) + ", in " + home + "?";
    return start + "it belongs in " + home + (here ? ", or did you mean " + cite(*here) + "?" : "");
  }

  std::optional<std::string> name_counterpart(const Entry &entry, const std::optional<std::string> &nearest) {
    std::optional<Counterpart> counterpart = counterpart_in_section(entry.section, entry.key);
    if (!counterpart)
      counterpart = counterpart_of_key(entry.key);
    if (!counterpart || (counterpart->key == nearest && counterpart->remark.empty()))
      return std::nullopt;
    std::vector<std::string> homes;
    for (const Setting &setting : state.settings)
      if (setting.entry.key == counterpart->key &&
          split_first_word(setting.entry.section).first == counterpart->section) {
        homes.push_back(setting.entry.section);
        meant.insert(address_of(setting.entry.section, counterpart->key));
      }
    if (homes.empty())
      return std::nullopt;
    const bool is_here = state.setting_at.count(address_of(entry.section, counterpart->key)) != 0 &&
                         fold(split_first_word(entry.section).first) == fold(counterpart->section);
    return "the counterpart is " + cite(counterpart->key) +
           (is_here ? ""
                    : ", in subsection " + (homes.size() == 1 ? homes[0] : counterpart->section + " NAME")) +
           (counterpart->remark.empty() ? "" : "; " + counterpart->remark);
  }

  const State &state;
  std::vector<std::string> sections;
  std::map<std::string, std::vector<std::string>> keys_in;
  std::set<Address> meant;
};

} // namespace

std::vector<Message> collect_errors(const State &state) {
  UnknownNames unknown(state);
  std::vector<Message> errors = unknown.messages();
  errors.insert(errors.end(), state.document.errors.begin(), state.document.errors.end());
  for (const Setting &setting : state.settings)
    if (!setting.error.empty() && !unknown.explains(setting))
      errors.push_back({setting.entry.origin.order, setting.error});
  // The members of a family share their mistakes.
  std::set<std::string> seen;
  errors.erase(std::remove_if(errors.begin(), errors.end(),
                              [&](const Message &error) {
                                return !error.text.empty() && !seen.insert(error.text).second;
                              }),
               errors.end());
  return errors;
}

} // namespace phasefield::prm
