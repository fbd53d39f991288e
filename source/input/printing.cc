#include <phasefield/input/parameters.h>

#include <phasefield/input/escapes.h>
#include <phasefield/input/setting.h>
#include <phasefield/input/text.h>

#include <algorithm>
#include <sstream>
#include <utility>

namespace phasefield {
namespace {

using Section = std::vector<const prm::Setting *>;

/// Sections, and the keys in each, in the order in which they were first asked for.
std::vector<Section> by_section(const prm::State &state) {
  std::vector<Section> sections;
  std::map<std::string, std::size_t> index_of;
  for (const prm::Setting &setting : state.settings) {
    const auto [entry, is_new] = index_of.emplace(prm::fold_section(setting.entry.section), sections.size());
    if (is_new)
      sections.emplace_back();
    sections[entry->second].push_back(&setting);
  }
  return sections;
}

void write_set(std::ostream &out, const std::string &key, std::size_t key_width, const std::string &value) {
  out << "  set " << key << std::string(key_width - key.size(), ' ') << (value.empty() ? " =" : " = ")
      << prm::escape(value) << '\n';
}

void write_comment(std::ostream &out, const std::string &text) {
  constexpr std::size_t line_width = 100;
  std::istringstream words(text);
  std::string line;
  for (std::string word; words >> word;) {
    if (!line.empty() && line.size() + 1 + word.size() > line_width) {
      out << line << '\n';
      line.clear();
    }
    line += (line.empty() ? "  # " : " ") + word;
  }
  if (!line.empty())
    out << line << '\n';
}

bool lacks_default(const prm::Setting &setting) {
  return setting.required && setting.default_text.empty();
}

/// As in "Required for a shell."
bool says_when_required(const prm::Setting &setting) {
  return setting.documentation.rfind("Required ", 0) == 0;
}

std::string table_cell(const std::string &text) {
  std::string cell;
  for (const char letter : text) {
    if (letter == '|')
      cell += '\\';
    cell += letter == '\n' ? ' ' : letter;
  }
  return cell;
}

} // namespace

std::string Parameters::as_run() const {
  std::ostringstream out;
  const char *gap = "";
  for (const Section &section : by_section(*state)) {
    std::size_t key_width = 0;
    for (const prm::Setting *setting : section)
      key_width = std::max(key_width, setting->entry.key.size());
    out << std::exchange(gap, "\n") << "subsection " << section.front()->entry.section << '\n';
    for (const prm::Setting *setting : section)
      write_set(out, setting->entry.key, key_width, setting->resolved_text.value_or(setting->entry.value));
    out << "end\n";
  }
  return out.str();
}

std::string Parameters::reference() const {
  std::ostringstream out;
  const char *gap = "";
  for (const Section &section : by_section(*state)) {
    out << std::exchange(gap, "\n") << "subsection " << section.front()->entry.section << '\n';
    for (const prm::Setting *setting : section) {
      if (setting != section.front())
        out << '\n';
      write_comment(out, (lacks_default(*setting) && !says_when_required(*setting) ? "Required. " : "") +
                             setting->documentation);
      write_set(out, setting->entry.key, setting->entry.key.size(), setting->default_text);
    }
    out << "end\n";
  }
  return out.str();
}

std::string Parameters::markdown() const {
  std::ostringstream out;
  const char *gap = "";
  for (const Section &section : by_section(*state)) {
    out << std::exchange(gap, "\n") << "## " << section.front()->entry.section
        << "\n\n| key | default | meaning |\n|---|---|---|\n";
    for (const prm::Setting *setting : section) {
      out << "| `" << setting->entry.key << "` | ";
      if (lacks_default(*setting))
        out << "required";
      else if (!setting->default_text.empty())
        out << '`' << table_cell(setting->default_text) << '`';
      else
        out << (says_when_required(*setting) ? "may be required" : "not set");
      out << " | " << table_cell(setting->documentation) << " |\n";
    }
  }
  return out.str();
}

} // namespace phasefield
