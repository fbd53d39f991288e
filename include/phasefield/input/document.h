#pragma once

#include <filesystem>
#include <map>
#include <optional>
#include <set>
#include <string>
#include <vector>

namespace phasefield::prm {

/// Where something was typed.
struct Origin {
  /// How a message about it starts: "FILE:LINE: " or "--set ".
  std::string prefix;
  /// Counts lines in reading order, through includes and then the command line.
  std::size_t order = 0;
};

struct Message {
  std::size_t order;
  std::string text;
};

/// One `set`, as it was typed.
struct Entry {
  std::string section;
  std::string key;
  std::string value;
  Origin origin;
  /// What a path in the value is relative to.
  std::filesystem::path folder;
  /// The section in which it was typed, if that is one for a family, such as `Field g1..g12`.
  std::string family = {};

  const std::string &typed_section() const { return family.empty() ? section : family; }
};

struct Heading {
  std::string section;
  Origin origin;
};

/// The folded section and key.
using Address = std::pair<std::string, std::string>;

Address address_of(const std::string &section, const std::string &key);

/// What the user wrote, before anything is known of which keys exist.
struct Document {
  std::string file_name;
  std::map<Address, Entry> entries;
  /// The first mention of each section, by its folded name.
  std::map<std::string, Heading> headings;
  std::vector<Message> errors;
  std::size_t n_lines = 0;
  /// The values and formulas that a later `set`, --set or --define has put another in place of.
  std::vector<std::string> replaced_values;
  /// By --define.
  std::set<std::string> redefined_names;

  /// Replaces any earlier entry for that key.
  void add(Entry entry);
};

/// Throws InputError if a file cannot be read or its structure is broken. A key set twice is only recorded,
/// so that it is reported with the errors in values.
Document read_document(const std::filesystem::path &file);

/// Why `path` is not a readable regular file, as in "does not exist", or nothing if it is one.
std::optional<std::string> why_unreadable(const std::filesystem::path &path);

/// Throws one InputError with a line for each message, in reading order.
[[noreturn]] void throw_messages(std::vector<Message> messages);

} // namespace phasefield::prm
