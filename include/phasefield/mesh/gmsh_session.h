#pragma once

#include <optional>
#include <string>
#include <utility>
#include <vector>

namespace phasefield {

/// Keeps the Gmsh library open, silent and on one thread, and undoes what it does to the process.
class GmshSession {
public:
  GmshSession();
  ~GmshSession();
  GmshSession(const GmshSession &) = delete;
  GmshSession &operator=(const GmshSession &) = delete;

  /// Loads checked text from a folder of its own, since Gmsh runs an .opt file beside a mesh as a script.
  void load(const std::string &mesh_text);

private:
  void restore_environment() const;

  std::string locale;
  std::vector<std::pair<std::string, std::optional<std::string>>> environment;
};

} // namespace phasefield
