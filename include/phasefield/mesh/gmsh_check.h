#pragma once

#include <map>
#include <string>
#include <string_view>
#include <vector>

namespace phasefield {

struct CheckedGmshText {
  /// The entities, nodes and elements of all sections, as one file for Gmsh.
  std::string text;
  /// The names of each physical group, by its dimension and number. Gmsh would cut long ones short.
  std::map<std::pair<int, int>, std::vector<std::string>> names;
};

/// Gmsh trusts a file's counts and tags, and runs what it does not recognise as a script. So we walk
/// through the file first, and throw InputError unless it is whole and consistent. Needs a GmshSession.
CheckedGmshText check_gmsh_text(std::string_view text);

} // namespace phasefield
