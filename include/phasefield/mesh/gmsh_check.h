#pragma once

#include <string>
#include <string_view>

namespace phasefield {

struct CheckedGmshText {
  /// A header of our own, then only the names, entities, nodes and elements.
  std::string text;
  int major_version = 0;
};

/// Gmsh trusts a file's counts and tags, and runs what it does not recognise as a script. So we walk
/// through the file first, and throw InputError unless it is whole and consistent. Needs a GmshSession.
CheckedGmshText check_gmsh_text(std::string_view text);

} // namespace phasefield
