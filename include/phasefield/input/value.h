#pragma once

#include <phasefield/formula/expression.h>

#include <filesystem>
#include <functional>
#include <vector>

namespace phasefield {

namespace prm {
struct Setting;
struct State;
} // namespace prm

/// A light handle on one parameter.
///
/// No getter throws for bad input. It records an error for Parameters::finish() and returns a harmless
/// fallback: the lower bound, the first choice, 0, an empty list. On an empty value it returns the fallback
/// without an error.
class Value {
public:
  /// Refers to nothing until it is assigned.
  Value() = default;
  Value(std::shared_ptr<prm::State> shared_state, prm::Setting &own_setting)
      : state(std::move(shared_state)), setting(&own_setting) {}

  /// Set by the user, and not empty: an empty value means the default.
  bool given() const;
  bool empty() const;
  /// With typographic signs and blanks made plain, and without a trailing separator.
  const std::string &text() const;
  /// Ignores letter case.
  bool is(const std::string &word) const;

  /// "FILE:LINE: Section/Key".
  std::string location() const;
  /// Only a value's first error is kept, and none that may stem from a definition that already failed.
  void fail(const std::string &cause) const;
  bool failed() const;
  /// Fails if it is empty, and marks it as required in the reference.
  const Value &required() const;

  /// A number may be any constant formula, such as 1/3 or 2*eps.
  double real() const;
  /// The fallback is 1.
  double positive() const;
  double at_least(double lowest) const;
  long long integer(long long lowest, long long highest) const;
  bool boolean() const;
  /// The index of the choice, ignoring letter case.
  std::size_t choice(const std::vector<std::string> &choices) const;

  /// Split at commas outside parentheses and quotes.
  std::vector<std::string> list() const { return list(text()); }
  /// The same for a part of the text.
  std::vector<std::string> list(const std::string &part) const;
  std::vector<double> reals() const;
  /// A list in which a range such as `g1..g12` stands for its names.
  std::vector<std::string> names() const;

  /// A readable regular file, typed relative to the file that set it, and returned as an absolute path.
  std::filesystem::path input_path() const;
  /// `name = file; ...`, each as by `input_path`. The path of a file that cannot be read is empty.
  std::vector<std::pair<std::string, std::filesystem::path>> named_files() const;
  /// As typed, without the quotes.
  std::filesystem::path output_path() const;

  Expression formula() const;
  /// Parses a part of the text, and reports errors at this value.
  Expression formula(const std::string &part) const;
  /// Also fails, and gives 0, if the formula has any other variable.
  Expression formula(const std::string &part, const std::set<std::string> &allowed_variables) const;
  /// It may have any variable, but the message about an unknown name offers only these.
  Expression formula_offering(const std::string &part, const std::set<std::string> &variables) const {
    return parse(part, &variables).value_or(Expression());
  }
  /// Fails if a formula that was read from this value has any other variable.
  void restrict_variables(const Expression &, const std::set<std::string> &allowed_variables) const;
  /// Adds `name = formula; name(a, b) = formula; ...` to the symbols, except for names that are not free.
  void define_symbols(const std::function<bool(const std::string &)> &is_reserved) const;
  /// `name = formula; ...`, whose names are distinct identifiers. Bad entries are left out.
  std::vector<std::pair<std::string, std::string>> assignments() const;
  /// `left, "my wall": formula; top: formula`, with the names unquoted. Bad entries are left out.
  std::vector<std::pair<std::vector<std::string>, std::string>> boundary_entries() const;

private:
  void record(const std::string &cause) const;
  std::filesystem::path resolve(const std::string &typed_path) const;
  std::optional<Expression> parse(const std::string &part, const std::set<std::string> *allowed_variables,
                                  const std::string &defined_name = "") const;
  void record_formula_error(const std::string &part, const std::string &cause) const;
  std::vector<std::pair<std::string, std::string>> assignments(bool with_arguments) const;
  std::optional<double> number(const std::string &part) const;
  std::vector<std::string_view> entries() const;

  std::shared_ptr<prm::State> state;
  prm::Setting *setting = nullptr;
};

} // namespace phasefield
