#pragma once

#include <array>
#include <charconv>
#include <cmath>
#include <string>
#include <string_view>
#include <vector>

namespace phasefield {

/// With its line break, and with enough digits to give the same numbers back.
inline std::string csv_row(const std::vector<double> &values) {
  std::string row;
  std::array<char, 32> digits{};
  for (const double value : values) {
    const double shown = std::isnan(value) ? std::abs(value) : value;
    row.append(digits.data(),
               std::to_chars(digits.begin(), digits.end(), shown, std::chars_format::general, 17).ptr);
    row += ',';
  }
  row.back() = '\n';
  return row;
}

/// Calls `visit` with each line and its line break, but for those that a kill has cut or a crash has zeroed.
template <typename Visit>
void for_each_whole_line(std::string_view content, const Visit &visit) {
  for (std::size_t begin = 0, end = 0; (end = content.find('\n', begin)) != std::string::npos;
       begin = end + 1)
    if (const std::string_view line = content.substr(begin, end + 1 - begin);
        line.find('\0') == std::string::npos)
      visit(line);
}

} // namespace phasefield
