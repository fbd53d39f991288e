#include "data.h"

#include <phasefield/base/errors.h>
#include <phasefield/data/snapshot_reader.h>
#include <phasefield/mesh/gmsh_check.h>
#include <phasefield/mesh/gmsh_session.h>

namespace phasefield {

void fuzz_snapshot(const std::string &bytes) {
  // Its pieces could name any file.
  if (bytes.find("PUnstructuredGrid") != std::string::npos)
    return;
  try {
    const Snapshot snapshot = read_snapshot("snapshot.vtu", bytes, "c");
    std::size_t last_cell = 0;
    for (const Point &point : {Point{0.3, 0.6, 0}, Point{-5, 1e9, 2}, snapshot.bounds().upper})
      snapshot.value(point, last_cell);
  } catch (const InputError &) {
    return;
  }
}

void fuzz_mesh_check(const std::string &bytes) {
  static const GmshSession *const session = new GmshSession;
  static_cast<void>(session);
  try {
    check_gmsh_text(bytes);
  } catch (const InputError &) {
    return;
  }
}

} // namespace phasefield
