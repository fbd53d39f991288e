#pragma once

#include <phasefield/formula/parser.h>
#include <phasefield/input/document.h>

#include <deque>

namespace phasefield::prm {

/// A key that the program has asked for, with what has been learnt of it.
struct Setting {
  /// The section and key as the program spells them. The value is the default unless `given`.
  Entry entry;
  std::string default_text;
  std::string documentation;
  /// The value, normalized.
  std::string text;
  bool given = false;
  bool required = false;
  bool failed = false;
  /// Empty if it failed only in consequence of an error that is reported elsewhere.
  std::string error;
  std::size_t n_bad_formulas = 0;
  /// The value with its paths resolved and in quotes, once it has been read as such.
  std::optional<std::string> resolved_text;
  /// Numbers the formulas of a value that has several, so that each is a place of its own.
  std::size_t n_parts_read = 0;
  /// From the formula to the name, once the value has been read as assignments.
  std::multimap<std::string, std::string> assigned_names;
};

/// What Parameters and its Values share.
struct State {
  Document document;
  /// In the order of asking. A deque, because Values point into it.
  std::deque<Setting> settings;
  std::map<Address, Setting *> setting_at;
  Symbols symbols;
  /// Definitions that failed: their value is only a stand-in, or they have none.
  std::set<std::string> broken_names;
  /// Whether a family's section could not be read, which explains why its members lack keys.
  bool has_lost_sections = false;
  /// In their order, each with the names that it uses.
  std::vector<std::pair<std::string, std::set<std::string>>> definitions;
  /// By formulas other than definitions.
  std::set<std::string> used_names;
  /// See FormulaContext.
  std::size_t n_repeated_tokens = 0;
};

/// Every error, with those for keys and sections that were never asked for.
std::vector<Message> collect_errors(const State &state);

/// Splits `name = formula` at its `=`, which must not be part of a comparison.
std::optional<std::pair<std::string, std::string>> split_assignment(std::string_view text);

/// The left side of a definition: `name`, or `name(a, b)`.
struct Signature {
  std::string name;
  std::vector<std::string> arguments;
};
/// Throws FormulaError if it is neither.
Signature read_signature(std::string_view text);

} // namespace phasefield::prm
