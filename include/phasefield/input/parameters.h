#pragma once

#include <phasefield/formula/parser.h>
#include <phasefield/input/value.h>

namespace phasefield {

/// The input of a run. Asking for a key declares it, so each parameter is named once, where it is used.
/// Errors in values are collected, and finish() reports them all together.
class Parameters {
public:
  /// An empty input, for printing the reference.
  Parameters();

  /// Throws InputError if the file cannot be read or its structure is broken.
  explicit Parameters(const std::filesystem::path &file);

  /// A separate input with what was typed into this one, of which nothing has been asked yet.
  Parameters unread_copy() const;

  /// Overrides a key, as in "Field c/Mobility=2", before it is asked for. A path is relative to the working
  /// directory. Throws InputError if the assignment is malformed.
  void set(const std::string &assignment);

  /// Rewrites one entry of Model/Definitions, as in "ratio=0.99". Call it after set() and before get().
  /// Throws InputError if there is no such definition.
  void define(const std::string &assignment);

  /// The key and the section's first word ignore letter case. Asking again gives the same value.
  Value get(const std::string &section, const std::string &key, const std::string &default_text,
            const std::string &documentation);

  /// Lets a section such as `Field g1..g12` or `Field a, b` stand for those of its members, whose own
  /// sections override it key by key. `names` come from `names_key`. Call it before their keys are asked for.
  void share_sections(const std::string &first_word, const std::vector<std::string> &names,
                      const Value &names_key);

  /// The names from Value::define_symbols() that no formula read so far uses, even through others.
  std::vector<std::string> unused_definitions() const;

  /// The names that every formula and number may use.
  Symbols &symbols();

  /// So far: unknown keys are found only by finish().
  bool has_errors() const;

  /// Throws one InputError, with an error on each line, if a value failed or a key was never asked for.
  void finish();

  /// A parameter file that gives every asked key the same value again, from any folder.
  std::string as_run() const;

  struct Change {
    std::string section;
    std::string key;
    /// Of a list with semicolons, only the entries that differ.
    std::string was;
    std::string now;
    /// Whether both are numbers, and the new one is larger.
    bool is_increase = false;
  };
  /// The asked keys whose values differ in more than spelling from those in a file of as_run(). A key that it
  /// lacks had its default. Throws InputError if the file cannot be read.
  std::vector<Change> changes_since(const std::filesystem::path &file) const;

  /// A parameter file of the defaults, with the documentation as comments.
  std::string reference() const;

  /// The same reference, as a heading and a table for each section.
  std::string markdown() const;

private:
  std::shared_ptr<prm::State> state;
};

} // namespace phasefield
