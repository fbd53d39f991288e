#include <phasefield/input/escapes.h>

#include <phasefield/base/encoding.h>
#include <phasefield/input/text.h>

#include <charconv>

namespace phasefield::prm {
namespace {

constexpr std::string_view opening = "\\x{";
constexpr std::size_t escape_length = 6;

bool is_unprintable(char32_t code) {
  return code < ' ' || code == 0x7F || code == 0xFEFF || code == Character::invalid;
}

void append(std::string &text, std::string_view bytes, bool escaped) {
  constexpr std::string_view digits = "0123456789ABCDEF";
  if (!escaped) {
    text += bytes;
    return;
  }
  for (const unsigned char byte : bytes)
    text.append(opening).append({digits[byte / 16], digits[byte % 16], '}'});
}

} // namespace

std::string escape(std::string_view value) {
  // Where quotes protect every #, they are left to do so, which reads better.
  const bool quotes_suffice = find_unquoted(value, '#') == value.size();
  std::string text;
  for (std::size_t i = 0; i < value.size();) {
    const Character character = character_at(value, i);
    const bool is_syntax = character.code == '#' || character.code == '"' ||
                           (character.code >= 0x201C && character.code <= 0x201F);
    const bool is_active_backslash =
        character.code == '\\' && (i + 1 == value.size() || value.substr(i, opening.size()) == opening);
    append(text, value.substr(i, character.length),
           is_unprintable(character.code) || is_active_backslash || (is_syntax && !quotes_suffice));
    i += character.length;
  }
  return text;
}

std::string unescape(std::string_view text) {
  std::string value;
  for (std::size_t i = 0; i < text.size();) {
    const std::string_view next = text.substr(i, escape_length);
    unsigned char byte = 0;
    const bool is_escape =
        next.size() == escape_length && next.substr(0, opening.size()) == opening && next.back() == '}' &&
        std::from_chars(next.data() + opening.size(), &next.back(), byte, 16).ptr == &next.back() &&
        byte != 0;
    value += is_escape ? static_cast<char>(byte) : text[i];
    i += is_escape ? escape_length : 1;
  }
  return value;
}

std::string printable(std::string_view message) {
  std::string text;
  for (std::size_t i = 0; i < message.size();) {
    const Character character = character_at(message, i);
    append(text, message.substr(i, character.length), is_unprintable(character.code));
    i += character.length;
  }
  return text;
}

} // namespace phasefield::prm
