#include <phasefield/input/value.h>

#include <phasefield/input/counterparts.h>
#include <phasefield/input/setting.h>
#include <phasefield/input/text.h>

#include <charconv>
#include <cmath>
#include <sstream>

namespace phasefield {
namespace {

std::string typed_path(const prm::Setting &setting) {
  return prm::unquote(prm::without_trailing_separator(setting.entry.value));
}

std::string to_text(double number) {
  std::ostringstream stream;
  stream.precision(15);
  stream << number;
  return stream.str();
}

/// What was typed, and its value if that looks different.
std::string describe(const std::string &text, double number) {
  return text == to_text(number) ? text : cite(text) + " = " + to_text(number);
}

} // namespace

bool Value::given() const {
  return setting->given;
}

bool Value::empty() const {
  return setting->text.empty();
}

const std::string &Value::text() const {
  return setting->text;
}

bool Value::is(const std::string &word) const {
  return prm::fold(prm::unquote(text())) == prm::fold(word);
}

std::string Value::location() const {
  return setting->entry.origin.prefix + setting->entry.typed_section() + "/" + setting->entry.key;
}

void Value::record(const std::string &cause) const {
  if (setting->error.empty())
    setting->error = location() + ": " + cause;
  setting->failed = true;
}

bool Value::failed() const {
  return setting->failed;
}

const Value &Value::required() const {
  setting->required = true;
  if (empty())
    fail("a value is required; add 'set " + setting->entry.key + " = ...' to subsection " +
         setting->entry.section);
  return *this;
}

double Value::real() const {
  return number(text()).value_or(0);
}

double Value::positive() const {
  const double value = number(text()).value_or(1);
  if (value > 0)
    return value;
  fail("must be positive, not " + describe(text(), value));
  return 1;
}

double Value::at_least(double lowest) const {
  const double value = number(text()).value_or(lowest);
  if (value >= lowest)
    return value;
  fail("must be at least " + to_text(lowest) + ", not " + describe(text(), value));
  return lowest;
}

long long Value::integer(long long lowest, long long highest) const {
  // Plain digits bypass the formula, since a double cannot hold every long seed.
  long long whole = 0;
  const char *const end = text().data() + text().size();
  const std::from_chars_result digits = std::from_chars(text().data(), end, whole);
  bool is_whole = digits.ec == std::errc() && digits.ptr == end;
  if (!is_whole) {
    const std::optional<double> value = number(text());
    if (!value)
      return lowest;
    // 0.3/0.1 is meant to be 3.
    is_whole = std::abs(*value) < 0x1p63 && std::abs(*value - std::round(*value)) <= 1e-15 * std::abs(*value);
    whole = is_whole ? std::llround(*value) : 0;
  }
  if (is_whole && whole >= lowest && whole <= highest)
    return whole;
  fail("must be a whole number from " + std::to_string(lowest) + " to " + std::to_string(highest) + ", not " +
       cite(text()));
  return lowest;
}

bool Value::boolean() const {
  if (is("true") || is("yes") || is("on") || is("1"))
    return true;
  if (!(empty() || is("false") || is("no") || is("off") || is("0")))
    fail("must be true or false, not " + cite(text()));
  return false;
}

std::size_t Value::choice(const std::vector<std::string> &choices) const {
  for (std::size_t i = 0; i < choices.size(); ++i)
    if (is(choices[i]))
      return i;
  if (!empty())
    fail("unknown choice " + cite(text()) + "; " +
         prm::counterpart_of_choice(setting->entry.key, text()).value_or(suggest_name(text(), choices)));
  return 0;
}

std::filesystem::path Value::input_path() const {
  if (empty())
    return {};
  std::filesystem::path path = resolve(typed_path(*setting));
  if (!path.empty())
    setting->resolved_text = prm::quote(path.string());
  return path;
}

std::filesystem::path Value::output_path() const {
  if (empty())
    return {};
  const std::string path = typed_path(*setting);
  if (path.empty())
    record("the path is empty; give a name");
  setting->resolved_text = prm::quote(path);
  return path;
}

} // namespace phasefield
