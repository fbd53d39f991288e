#include "targets.h"

#include <phasefield/mesh/gmsh_import.h>

namespace phasefield::fuzz {

/// Our check of the text, Gmsh's reading of what passes it, and our making of the cells.
void gmsh(const std::string &bytes) {
  save("mesh.msh", bytes);
  may_be_refused([] { read_gmsh("mesh.msh"); });
}

} // namespace phasefield::fuzz
