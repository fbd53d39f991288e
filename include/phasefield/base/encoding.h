#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace phasefield {

/// A file's bytes as UTF-8 with \n line ends, or nothing if they are not text. Reads UTF-8, UTF-16 and
/// UTF-32, with or without a byte-order mark; a byte that is not UTF-8 is taken as Windows-1252, which covers
/// Latin-1.
std::optional<std::string> decode_text(std::string_view bytes);

struct Character {
  /// Stands for a byte that starts no valid UTF-8 sequence.
  static constexpr char32_t invalid = 0xFFFFFFFF;
  char32_t code;
  std::size_t length;
};

Character character_at(std::string_view text, std::size_t position);

} // namespace phasefield
