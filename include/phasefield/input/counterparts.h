#pragma once

#include <optional>
#include <string>

/// What other programs and textbooks call our keys and choices.
namespace phasefield::prm {

struct Counterpart {
  /// `Field` stands for the section of any field.
  std::string section;
  std::string key;
  /// How the key differs from what the user may expect, if it does.
  std::string remark;
};

/// For a key that does not exist. Letter case, blanks and underscores do not matter.
std::optional<Counterpart> counterpart_of_key(const std::string &typed);

/// For a word whose meaning depends on the section in which it is typed.
std::optional<Counterpart> counterpart_in_section(const std::string &section, const std::string &typed);

/// The key that a definition of this name is most likely meant for.
std::optional<Counterpart> key_for_definition(const std::string &name);

/// What to write in place of a choice that does not exist.
std::optional<std::string> counterpart_of_choice(const std::string &key, const std::string &typed);

} // namespace phasefield::prm
