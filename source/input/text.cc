#include <phasefield/input/text.h>

#include <phasefield/base/encoding.h>
#include <phasefield/formula/nearest_name.h>

#include <algorithm>

namespace phasefield::prm {
namespace {

constexpr std::size_t npos = std::string_view::npos;

bool is_blank(char32_t code) {
  return code == ' ' || (code >= '\t' && code <= '\r') || code == 0xA0 ||
         (code >= 0x2000 && code <= 0x200B) || code == 0x2028 || code == 0x2029 || code == 0x202F ||
         code == 0x205F || code == 0x2060 || code == 0x3000;
}

bool is_quote(char32_t code) {
  return code == '"' || (code >= 0x201C && code <= 0x201F);
}

std::optional<std::string_view> ascii_for(char32_t code) {
  if (code == 0x2212 || (code >= 0x2010 && code <= 0x2014) || code == 0xFE63 || code == 0xFF0D)
    return "-";
  if (code == 0xD7 || code == 0xB7 || code == 0x22C5 || code == 0x2217)
    return "*";
  if (code == 0x2264)
    return "<=";
  if (code == 0x2265)
    return ">=";
  return std::nullopt;
}

/// What lies between the marks of one whole quotation.
std::string_view inside(std::string_view quotation) {
  quotation.remove_prefix(character_at(quotation, 0).length);
  quotation.remove_suffix(quotation.back() == '"' ? 1 : 3); // typographic quotes take three bytes
  return quotation;
}

} // namespace

std::string without_blanks(std::string_view value) {
  std::string letters;
  std::remove_copy(value.begin(), value.end(), std::back_inserter(letters), ' ');
  return letters;
}

std::string_view trim(std::string_view text) {
  std::size_t begin = npos;
  std::size_t end = 0;
  for (std::size_t i = 0; i < text.size();) {
    const Character character = character_at(text, i);
    if (!is_blank(character.code)) {
      begin = std::min(begin, i);
      end = i + character.length;
    }
    i += character.length;
  }
  return begin == npos ? text.substr(0, 0) : text.substr(begin, end - begin);
}

std::pair<std::string_view, std::string_view> split_first_word(std::string_view text) {
  std::size_t end = 0;
  while (end < text.size() && !is_blank(character_at(text, end).code))
    end += character_at(text, end).length;
  return {text.substr(0, end), trim(text.substr(end))};
}

std::optional<std::size_t> end_of_quotation(std::string_view text, std::size_t position) {
  const Character opening = character_at(text, position);
  if (!is_quote(opening.code))
    return std::nullopt;
  // Straight quotes may hold typographic ones, so that any path can be written.
  for (std::size_t i = position + opening.length; i < text.size();) {
    const Character character = character_at(text, i);
    i += character.length;
    if (opening.code == '"' ? character.code == '"' : is_quote(character.code))
      return i;
  }
  return npos;
}

std::string normalize(std::string_view text) {
  text = trim(text);
  std::string result;
  for (std::size_t i = 0; i < text.size();) {
    if (const auto end = end_of_quotation(text, i)) {
      if (*end == npos)
        return result.append(text.substr(i));
      result += quote(inside(text.substr(i, *end - i)));
      i = *end;
      continue;
    }
    const Character character = character_at(text, i);
    if (!is_blank(character.code))
      result += ascii_for(character.code).value_or(text.substr(i, character.length));
    else if (result.back() != ' ')
      result += ' ';
    i += character.length;
  }
  return result;
}

std::string without_trailing_separator(std::string_view text) {
  const bool has_one = text.size() > 1 && (text.back() == ',' || text.back() == ';');
  return std::string(has_one ? trim(text.substr(0, text.size() - 1)) : text);
}

std::string fold(std::string_view text) {
  return ascii_lower_case(normalize(text));
}

std::string fold_section(std::string_view section) {
  const auto [word, name] = split_first_word(trim(section));
  return name.empty() ? fold(word) : fold(word) + " " + normalize(name);
}

std::size_t find_unquoted(std::string_view text, char wanted) {
  std::size_t i = 0;
  while (i < text.size() && text[i] != wanted)
    i = end_of_quotation(text, i).value_or(i + 1);
  return i;
}

std::vector<std::string_view> split(std::string_view text, char separator) {
  std::vector<std::string_view> parts;
  std::size_t begin = 0;
  std::size_t depth = 0;
  for (std::size_t i = 0; i < text.size(); i = end_of_quotation(text, i).value_or(i + 1)) {
    // No formula holds the other separators, so an unclosed parenthesis need not swallow them.
    if (text[i] == '(' && separator == ',') {
      ++depth;
    } else if (text[i] == ')' && depth > 0) {
      --depth;
    } else if (text[i] == separator && depth == 0) {
      parts.push_back(trim(text.substr(begin, i - begin)));
      begin = i + 1;
    }
  }
  parts.push_back(trim(text.substr(begin)));
  return parts;
}

std::string quote(std::string_view text) {
  std::string result = "\"";
  for (const char letter : text)
    result.append(letter == '"' ? 2 : 1, letter);
  return result + '"';
}

std::string unquote(std::string_view text) {
  std::string result;
  for (std::size_t i = 0; i < text.size();) {
    const std::size_t end = end_of_quotation(text, i).value_or(npos);
    if (end == npos)
      return std::string(text);
    if (i > 0)
      result += '"';
    result += inside(text.substr(i, end - i));
    i = end;
  }
  return result;
}

} // namespace phasefield::prm
