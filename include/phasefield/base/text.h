#pragma once

#include <phasefield/base/point.h>

#include <sstream>
#include <string>
#include <vector>

namespace phasefield {

/// Its arguments as one string, numbers to six digits.
template <typename... Parts>
std::string text(const Parts &...parts) {
  std::ostringstream stream;
  (stream << ... << parts);
  return stream.str();
}

/// A number to three digits, for estimates.
inline std::string rounded(double value) {
  std::ostringstream stream;
  stream.precision(3);
  stream << value;
  return stream.str();
}

inline std::string point_text(const Point &p, int n_coordinates = 3) {
  if (n_coordinates == 1)
    return text("x = ", p[0]);
  return n_coordinates == 2 ? text("(", p[0], ", ", p[1], ")") : text("(", p[0], ", ", p[1], ", ", p[2], ")");
}

inline std::string joined(const std::vector<std::string> &parts, const std::string &separator = ", ") {
  std::string result;
  for (const std::string &part : parts)
    result += (&part == parts.data() ? "" : separator) + part;
  return result;
}

} // namespace phasefield
