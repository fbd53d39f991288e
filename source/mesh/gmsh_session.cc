#include <phasefield/mesh/gmsh_session.h>

#include <phasefield/base/errors.h>

#include <gmsh.h>

#include <clocale>
#include <cstdlib>
#include <filesystem>
#include <fstream>

namespace phasefield {
namespace {

/// A new folder that only this user can enter, removed with its content.
class PrivateFolder {
public:
  PrivateFolder() {
    // Batch systems often export a TMPDIR that does not exist on every node.
    const char *chosen = std::getenv("TMPDIR");
    for (const char *parent : {chosen != nullptr && *chosen != '\0' ? chosen : "/tmp", "/tmp"}) {
      path = std::string(parent) + "/phasefield-XXXXXX";
      if (mkdtemp(path.data()) != nullptr)
        return;
    }
    throw RunError("Cannot make a temporary folder to read the mesh in. Set TMPDIR to a writable folder.");
  }
  ~PrivateFolder() {
    std::error_code ignored;
    std::filesystem::remove_all(path, ignored);
  }
  PrivateFolder(const PrivateFolder &) = delete;
  PrivateFolder &operator=(const PrivateFolder &) = delete;

  std::string path;
};

} // namespace

GmshSession::GmshSession() : locale(std::setlocale(LC_ALL, nullptr)) {
  for (const char *name : {"HOME", "PATH", "PYTHONPATH"}) {
    const char *value = std::getenv(name);
    environment.emplace_back(name, value != nullptr ? std::optional<std::string>(value) : std::nullopt);
  }
  // Gmsh's window toolkit saves its preferences under HOME even when no window opens.
  const PrivateFolder home;
  setenv("HOME", home.path.c_str(), 1);
  gmsh::initialize(0, nullptr, /*readConfigFiles=*/false);
  restore_environment();

  std::setlocale(LC_NUMERIC, "C");
  gmsh::option::setNumber("General.Terminal", 0);
  gmsh::option::setNumber("General.NumThreads", 1);
}

GmshSession::~GmshSession() {
  gmsh::finalize();
  std::setlocale(LC_ALL, locale.c_str());
}

void GmshSession::restore_environment() const {
  for (const auto &[name, value] : environment)
    if (value.has_value())
      setenv(name.c_str(), value.value().c_str(), 1);
    else
      unsetenv(name.c_str());
}

void GmshSession::load(const std::string &mesh_text) {
  const PrivateFolder folder;
  const std::string copy = folder.path + "/mesh.msh";
  std::ofstream stream(copy, std::ios::binary);
  stream << mesh_text;
  stream.close();
  if (!stream)
    throw RunError("Cannot copy the mesh to " + folder.path + ". Set TMPDIR to a folder with free space.");
  try {
    gmsh::merge(copy);
  } catch (...) { // The type that Gmsh throws changes between its versions.
    std::string cause;
    gmsh::logger::getLastError(cause);
    if (const std::size_t start = cause.find(copy); start != std::string::npos)
      cause.replace(start, copy.size(), "the file");
    throw InputError("Gmsh cannot read it (" + cause + "). Export the mesh again.");
  }
}

} // namespace phasefield
