#include <phasefield/base/encoding.h>

#include <algorithm>
#include <array>

namespace phasefield {
namespace {

constexpr char32_t byte_order_mark = 0xFEFF;

bool is_valid(char32_t code) {
  return code <= 0x10FFFF && (code < 0xD800 || code > 0xDFFF);
}

void append_utf8(std::string &text, char32_t code) {
  constexpr std::array<unsigned, 4> lead_bits{0x00, 0xC0, 0xE0, 0xF0};
  const unsigned trailing = code < 0x80 ? 0 : code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
  text += static_cast<char>(lead_bits[trailing] | code >> (6 * trailing));
  for (unsigned i = trailing; i-- > 0;)
    text += static_cast<char>(0x80 | (code >> (6 * i) & 0x3F));
}

char32_t from_windows_1252(unsigned char byte) {
  // Where it differs from Latin-1.
  constexpr std::array<char16_t, 32> from_0x80{0x20AC, 0x81,   0x201A, 0x192,  0x201E, 0x2026, 0x2020, 0x2021,
                                               0x2C6,  0x2030, 0x160,  0x2039, 0x152,  0x8D,   0x17D,  0x8F,
                                               0x90,   0x2018, 0x2019, 0x201C, 0x201D, 0x2022, 0x2013, 0x2014,
                                               0x2DC,  0x2122, 0x161,  0x203A, 0x153,  0x9D,   0x17E,  0x178};
  return byte >= 0x80 && byte < 0xA0 ? from_0x80[byte - 0x80] : byte;
}

std::u32string decode_narrow(std::string_view bytes) {
  std::u32string codes;
  for (std::size_t i = 0; i < bytes.size();) {
    const Character character = character_at(bytes, i);
    codes += character.code == Character::invalid ? from_windows_1252(bytes[i]) : character.code;
    i += character.length;
  }
  return codes;
}

std::optional<std::u32string> decode_wide(std::string_view bytes, std::size_t width, bool big_endian) {
  if (bytes.size() % width != 0)
    return std::nullopt;
  std::u32string codes;
  for (std::size_t i = 0; i < bytes.size(); i += width) {
    char32_t unit = 0;
    for (std::size_t j = 0; j < width; ++j)
      unit = unit << 8 | static_cast<unsigned char>(bytes[i + (big_endian ? j : width - 1 - j)]);
    const bool ends_surrogate_pair =
        width == 2 && unit >> 10 == 0x37 && !codes.empty() && codes.back() >> 10 == 0x36;
    if (ends_surrogate_pair)
      codes.back() = 0x10000 + ((codes.back() & 0x3FF) << 10 | (unit & 0x3FF));
    else
      codes += unit;
  }
  if (!std::all_of(codes.begin(), codes.end(), is_valid))
    return std::nullopt;
  return codes;
}

/// Keywords and numbers are ASCII, whereas in the wrong width or byte order hardly anything is.
bool is_plausible(const std::u32string &codes) {
  const std::size_t ascii =
      std::count_if(codes.begin(), codes.end(), [](char32_t code) { return code > 0 && code < 0x80; });
  return codes.front() == byte_order_mark || 5 * ascii > codes.size();
}

std::u32string decode(std::string_view bytes) {
  // Every ASCII character has a zero byte in a wide encoding.
  if (bytes.find('\0') != std::string_view::npos)
    for (const std::size_t width : {4, 2})
      for (const bool big_endian : {false, true})
        if (auto codes = decode_wide(bytes, width, big_endian); codes && is_plausible(*codes))
          return *std::move(codes);
  return decode_narrow(bytes);
}

} // namespace

Character character_at(std::string_view text, std::size_t position) {
  constexpr Character stray_byte{Character::invalid, 1};
  const auto lead = static_cast<unsigned char>(text[position]);
  if (lead < 0x80)
    return {lead, 1};
  const std::size_t length = lead >= 0xF0 ? 4 : lead >= 0xE0 ? 3 : 2;
  if (lead < 0xC0 || lead > 0xF4 || position + length > text.size())
    return stray_byte;
  char32_t code = lead & (0x7F >> length);
  for (std::size_t i = 1; i < length; ++i) {
    const auto byte = static_cast<unsigned char>(text[position + i]);
    if ((byte & 0xC0) != 0x80)
      return stray_byte;
    code = code << 6 | (byte & 0x3F);
  }
  constexpr std::array<char32_t, 5> min_code{0, 0, 0x80, 0x800, 0x10000};
  return code >= min_code[length] && is_valid(code) ? Character{code, length} : stray_byte;
}

std::optional<std::string> decode_text(std::string_view bytes) {
  std::u32string codes = decode(bytes);
  if (!codes.empty() && codes.back() == 0x1A) // the end-of-file mark of DOS
    codes.pop_back();
  std::string text;
  char32_t previous = 0;
  for (const char32_t code : codes) {
    if (code < ' ' && (code < '\t' || code > '\r'))
      return std::nullopt;
    // Marks also turn up inside a file, where two were joined.
    if (code != byte_order_mark && !(code == '\n' && previous == '\r'))
      append_utf8(text, code == '\r' ? U'\n' : code);
    previous = code;
  }
  return text;
}

} // namespace phasefield
