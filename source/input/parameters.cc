#include <phasefield/input/parameters.h>

#include <phasefield/formula/tokens.h>
#include <phasefield/input/setting.h>
#include <phasefield/input/text.h>

#include <algorithm>
#include <limits>

namespace phasefield {
namespace {

[[noreturn]] void refuse(const std::string &message) {
  prm::throw_messages({{0, message}});
}

/// Where to report on a key that was not typed: at its section, or else last.
prm::Origin origin_of_default(const prm::Document &document, const std::string &folded_section) {
  const auto heading = document.headings.find(folded_section);
  if (heading != document.headings.end() && heading->second.origin.prefix != "--set ")
    return heading->second.origin;
  return {document.file_name.empty() ? "" : document.file_name + ": ",
          std::numeric_limits<std::size_t>::max()};
}

/// Of `name` or `name(a, b)`.
std::string name_in(const std::string &left_side) {
  return std::string(prm::trim(std::string_view(left_side).substr(0, left_side.find('('))));
}

} // namespace

Parameters::Parameters() : state(std::make_shared<prm::State>()) {}

Parameters::Parameters(const std::filesystem::path &file) : Parameters() {
  state->document = prm::read_document(file);
}

Parameters Parameters::unread_copy() const {
  Parameters copy;
  copy.state->document = state->document;
  return copy;
}

void Parameters::set(const std::string &assignment) {
  const std::string_view text = assignment;
  const std::size_t equals = text.find('=');
  const std::string_view name = text.substr(0, equals);
  const std::size_t slash = name.find('/');
  const std::string section = prm::normalize(name.substr(0, slash));
  const std::string key = slash == std::string_view::npos ? "" : prm::normalize(name.substr(slash + 1));
  if (equals == std::string_view::npos || section.empty() || key.empty())
    refuse("--set " + cite(assignment) + ": write Section/Key=value, as in --set \"Time/End=100\"");
  prm::Document &document = state->document;
  document.add(
      {section, key, std::string(prm::trim(text.substr(equals + 1))), {"--set ", ++document.n_lines}, {}});
}

void Parameters::define(const std::string &assignment) {
  const auto replacement = prm::split_assignment(prm::without_trailing_separator(prm::normalize(assignment)));
  if (!replacement || replacement->second.empty() || replacement->second.find(';') != std::string::npos)
    refuse("--define " + cite(assignment) + ": write one name=formula, as in --define ratio=0.99");
  const auto &[left_side, formula] = *replacement;
  const std::string name = name_in(left_side);
  if (const std::vector<std::string_view> items = prm::split(formula, ','); items.size() > 1)
    refuse("--define " + cite(assignment) + ": a definition has one value, and no decimal comma; for " +
           "several values, run once for each, as in --define " + name + "=" +
           std::string(
               items.front().substr(std::min(items.front().find_first_not_of("[{"), items.front().size()))) +
           ", and for several names, repeat --define");

  auto &entries = state->document.entries;
  const auto definitions = entries.find(prm::address_of("Model", "Definitions"));
  const std::string old_text = definitions == entries.end() ? "" : prm::normalize(definitions->second.value);
  std::string new_text;
  std::vector<std::string> names;
  for (const std::string_view part : prm::split(old_text, ';')) {
    if (part.empty())
      continue;
    if (!new_text.empty())
      new_text += "; ";
    const auto definition = prm::split_assignment(part);
    if (definition)
      names.push_back(name_in(definition->first));
    if (definition && names.back() == name) {
      // Without arguments of its own, the new formula takes those of the old one.
      new_text.append(left_side == name ? definition->first : left_side).append(" = ").append(formula);
      state->document.replaced_values.push_back(definition->second);
    } else {
      new_text += part;
    }
  }
  if (std::find(names.begin(), names.end(), name) == names.end())
    refuse(
        "--define " + cite(assignment) + ": Model/Definitions has no " + cite(name) + "; " +
        (names.empty() ? "it is empty, so define the name there first" : "it defines " + list_names(names)));

  definitions->second.value = new_text;
  state->document.redefined_names.insert(name);
  // An error in the new formula would otherwise point only at a line that does not hold it.
  const std::string note = "with --define, ";
  std::string &prefix = definitions->second.origin.prefix;
  if (prefix != "--set " && prefix.find(note) == std::string::npos)
    prefix += note;
}

Value Parameters::get(const std::string &section, const std::string &key, const std::string &default_text,
                      const std::string &documentation) {
  const prm::Address address = prm::address_of(section, key);
  prm::Setting *&setting = state->setting_at[address];
  if (setting != nullptr)
    return {state, *setting};

  setting = &state->settings.emplace_back();
  const auto typed = state->document.entries.find(address);
  if (typed != state->document.entries.end())
    setting->entry = typed->second;
  else
    setting->entry.origin = origin_of_default(state->document, address.first);
  setting->entry.section = section;
  setting->entry.key = key;
  setting->given = !setting->entry.value.empty();
  if (!setting->given)
    setting->entry.value = default_text;
  setting->text = prm::without_trailing_separator(prm::normalize(setting->entry.value));
  setting->default_text = default_text;
  setting->documentation = documentation;
  return {state, *setting};
}

std::vector<std::string> Parameters::unused_definitions() const {
  const auto with_what_they_use = [&](std::set<std::string> names) {
    for (auto definition = state->definitions.rbegin(); definition != state->definitions.rend(); ++definition)
      if (names.count(definition->first) != 0)
        names.insert(definition->second.begin(), definition->second.end());
    return names;
  };
  // Whoever overrides a formula means to leave its definitions idle.
  std::set<std::string> overridden;
  for (const std::string &value : state->document.replaced_values)
    for (FormulaToken token = next_formula_token(value, 0); token.kind != FormulaToken::Kind::end;
         token = next_formula_token(value, token.end()))
      overridden.emplace(token.text);
  overridden = with_what_they_use(overridden);

  const std::set<std::string> used = with_what_they_use(state->used_names);
  std::vector<std::string> unused;
  for (const auto &[name, parts] : state->definitions)
    if (used.count(name) == 0 &&
        (overridden.count(name) == 0 || state->document.redefined_names.count(name) != 0))
      unused.push_back(name);
  return unused;
}

Symbols &Parameters::symbols() {
  return state->symbols;
}

bool Parameters::has_errors() const {
  return !state->document.errors.empty() ||
         std::any_of(state->settings.begin(), state->settings.end(),
                     [](const prm::Setting &setting) { return setting.failed; });
}

void Parameters::finish() {
  std::vector<prm::Message> errors = prm::collect_errors(*state);
  if (!errors.empty())
    prm::throw_messages(std::move(errors));
}

} // namespace phasefield
