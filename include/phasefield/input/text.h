#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

/// Blanks, quotes and separators in UTF-8 text, as people and word processors type them.
namespace phasefield::prm {

/// Removes blanks of any kind, non-breaking ones too, from both ends.
std::string_view trim(std::string_view text);

/// Of normalized text, in which every blank is a space.
std::string without_blanks(std::string_view value);

/// The text up to the first blank, and the trimmed rest.
std::pair<std::string_view, std::string_view> split_first_word(std::string_view text);

/// Trims, and outside quotes makes each run of blanks one space, and typographic signs ASCII.
/// The quotes themselves become straight.
std::string normalize(std::string_view text);

/// Drops a last comma or semicolon from trimmed text, unless it is all there is.
std::string without_trailing_separator(std::string_view text);

/// The form in which keys and choices are compared: normalized, in lower case.
std::string fold(std::string_view text);

/// As fold(), but what follows the first word keeps its case: fields c and C may both exist.
std::string fold_section(std::string_view section);

/// If a double quote opens at `position`, the place just past its partner, or npos if it has none.
std::optional<std::size_t> end_of_quotation(std::string_view text, std::size_t position);

/// The first `wanted` outside quotes, or else the size of the text; npos if an open quote comes first.
std::size_t find_unquoted(std::string_view text, char wanted);

/// Splits outside quotes, and at commas also only outside parentheses. The parts are trimmed.
std::vector<std::string_view> split(std::string_view text, char separator);

/// Puts text in double quotes, doubling those that it holds.
std::string quote(std::string_view text);

/// Undoes quote(). Text that is not wholly in quotes stays as it is.
std::string unquote(std::string_view text);

} // namespace phasefield::prm
