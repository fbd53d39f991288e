#include <phasefield/base/vtu_node_order.h>

#include <string_view>
#include <utility>

namespace phasefield {

std::vector<int> vtu_node_order(int dimension, int degree, VtuNumbering numbering) {
  // One letter for each of x, y and z: the low end, the high end, or the nodes between them.
  std::vector<std::string_view> parts{"000", "100", "110", "010", "*00", "1*0", "*10", "0*0", "**0"};
  if (dimension == 1)
    parts = {"000", "100", "*00"};
  if (dimension == 3) {
    parts = {"000", "100", "110", "010", "001", "101", "111", "011",                             // corners
             "*00", "1*0", "*10", "0*0", "*01", "1*1", "*11", "0*1", "00*", "10*", "11*", "01*", // edges
             "0**", "1**", "*0*", "*1*", "**0", "**1", "***"};
    if (numbering == VtuNumbering::before_version_2_1)
      std::swap(parts[18], parts[19]);
  }

  const auto first = [&](char letter) { return letter == '*' ? 1 : (letter - '0') * degree; };
  const auto last = [&](char letter) { return letter == '*' ? degree - 1 : first(letter); };
  std::vector<int> order;
  for (const std::string_view part : parts)
    for (int k = first(part[2]); k <= last(part[2]); ++k)
      for (int j = first(part[1]); j <= last(part[1]); ++j)
        for (int i = first(part[0]); i <= last(part[0]); ++i)
          order.push_back(i + (degree + 1) * (j + (degree + 1) * k));
  return order;
}

} // namespace phasefield
