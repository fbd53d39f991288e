#pragma once

#include <string>

namespace phasefield {

/// Gives Gmsh an empty model, silent and on one thread. Options keep their values between sessions.
///
/// The library is started once and never finalized: that would also finalize SLEPc if Gmsh is built with it,
/// and up to Gmsh 4.11.0 MPI too, whoever started them.
class GmshSession {
public:
  GmshSession();
  ~GmshSession();
  GmshSession(const GmshSession &) = delete;
  GmshSession &operator=(const GmshSession &) = delete;

  /// Loads checked text from a folder of its own, since Gmsh runs an .opt file beside a mesh as a script.
  void load(const std::string &mesh_text);

private:
  std::string locale;
};

} // namespace phasefield
