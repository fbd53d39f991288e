#pragma once

#include <string>
#include <string_view>

/// A value from the command line, or the name of a folder, can hold what a line of a file cannot: a line
/// break, a lone quote, a byte that is not UTF-8. Such a byte is written \x{HH}. Any other backslash is
/// literal.
namespace phasefield::prm {

/// Text that the reader turns back into exactly this trimmed value.
std::string escape(std::string_view value);

std::string unescape(std::string_view text);

/// A message as one line of valid UTF-8, whatever input it cites.
std::string printable(std::string_view message);

} // namespace phasefield::prm
