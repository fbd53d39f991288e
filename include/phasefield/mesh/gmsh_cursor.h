#pragma once

#include <phasefield/base/errors.h>

#include <algorithm>
#include <charconv>
#include <cstring>
#include <string>
#include <string_view>

namespace phasefield {

/// Steps through the lines and numbers of a mesh file, and never past its end.
class GmshCursor {
public:
  explicit GmshCursor(std::string_view text) : rest(text) {}

  [[noreturn]] void fail(const std::string &cause) const {
    throw InputError("the $" + section + " section " + cause + ". Export or copy the mesh again.");
  }

  bool at_end() {
    std::size_t size = 0;
    while (size < rest.size() && is_space(rest[size]))
      ++size;
    rest.remove_prefix(size);
    return rest.empty();
  }

  /// The rest of this line, without trailing space.
  std::string_view line() {
    std::string_view text = rest.substr(0, rest.find('\n'));
    rest.remove_prefix(std::min(text.size() + 1, rest.size()));
    while (!text.empty() && is_space(text.back()))
      text.remove_suffix(1);
    return text;
  }

  /// A number that is text even in a binary file.
  template <typename Number>
  Number text_number() {
    if (at_end())
      fail("is cut short");
    if (rest.front() == '+')
      rest.remove_prefix(1);
    Number value{};
    const auto [end, error] = std::from_chars(rest.data(), rest.data() + rest.size(), value);
    rest.remove_prefix(end - rest.data());
    if (rest.empty())
      fail("is cut short");
    if (error != std::errc() || !is_space(rest.front()))
      fail(rest.front() == '$' ? "holds less than it announces" : "holds a malformed number");
    return value;
  }

  template <typename Number>
  Number number() {
    if (!is_binary)
      return text_number<Number>();
    Number value{};
    if (rest.size() < sizeof value)
      fail("is cut short");
    std::memcpy(&value, rest.data(), sizeof value);
    rest.remove_prefix(sizeof value);
    return value;
  }

  template <typename Number>
  void skip(std::size_t count) {
    for (std::size_t i = 0; i < count; ++i)
      number<Number>();
  }

  std::string_view rest;
  std::string section = "MeshFormat";
  bool is_binary = false;

private:
  static bool is_space(char letter) { return letter == ' ' || (letter >= '\t' && letter <= '\r'); }
};

} // namespace phasefield
