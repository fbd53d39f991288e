#include <phasefield/input/lines.h>

#include <phasefield/input/text.h>

#include <algorithm>

namespace phasefield::prm {
namespace {

/// No value goes on like this, so a stray backslash before such a line must not swallow it.
bool starts_statement(std::string_view code) {
  const auto [word, rest] = split_first_word(code);
  const std::string keyword = fold(word);
  if (keyword == "end")
    return rest.empty();
  const char next = rest.empty() ? ' ' : rest.front();
  const bool name_follows = (next >= 'a' && next <= 'z') || (next >= 'A' && next <= 'Z') || next == '"';
  return name_follows && (keyword == "set" || keyword == "subsection" || keyword == "include");
}

} // namespace

Line Lines::next() {
  Line line;
  while (!rest.empty()) {
    const std::string_view whole = rest.substr(0, rest.find('\n'));
    // The comment goes first, so a backslash inside it continues nothing.
    const std::size_t comment = find_unquoted(whole, '#');
    const std::string_view code = trim(whole.substr(0, comment));
    if (!line.text.empty() && starts_statement(code))
      break;
    rest.remove_prefix(std::min(whole.size() + 1, rest.size()));
    ++n_read;
    if (line.text.empty())
      line.number = n_read;
    line.has_open_quote = line.has_open_quote || comment == std::string_view::npos;

    if (!code.empty() && code.back() == '\\') {
      const std::string_view part = trim(code.substr(0, code.size() - 1));
      line.text += part;
      if (!part.empty() && part.size() + 1 < code.size())
        line.text += ' ';
      continue;
    }
    line.text += code;
    // One line of a long value may be commented out.
    const bool is_only_comment = code.empty() && comment < whole.size();
    if (!line.text.empty() && !is_only_comment)
      break;
  }
  line.text = std::string(trim(line.text));
  return line;
}

} // namespace phasefield::prm
