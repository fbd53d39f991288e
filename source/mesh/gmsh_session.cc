#include <phasefield/mesh/gmsh_session.h>

#include <phasefield/base/errors.h>

#include <gmsh.h>

#include <clocale>
#include <csignal>
#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <map>
#include <optional>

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

/// Starts the library, and undoes what that does to the environment and to the signals.
void start_gmsh() {
  std::map<std::string, std::optional<std::string>> environment;
  for (const char *name : {"HOME", "PATH", "PYTHONPATH"}) {
    const char *value = std::getenv(name);
    environment[name] = value != nullptr ? std::optional<std::string>(value) : std::nullopt;
  }
  // A Gmsh with PETSc removes PETSc's signal handlers, which resets ours too.
  std::map<int, struct sigaction> handlers;
  for (int number = 1; number < NSIG; ++number)
    if (struct sigaction handler = {}; sigaction(number, nullptr, &handler) == 0)
      handlers[number] = handler;

  // Gmsh's window toolkit saves its preferences under HOME even when no window opens.
  const PrivateFolder home;
  setenv("HOME", home.path.c_str(), 1);
  gmsh::initialize(0, nullptr, /*readConfigFiles=*/false);

  for (const auto &[number, handler] : handlers)
    sigaction(number, &handler, nullptr);
  for (const auto &[name, value] : environment)
    if (value.has_value())
      setenv(name.c_str(), value.value().c_str(), 1);
    else
      unsetenv(name.c_str());
}

} // namespace

GmshSession::GmshSession() : locale(std::setlocale(LC_ALL, nullptr)) {
  static bool is_started = false;
  if (!is_started)
    start_gmsh();
  is_started = true;

  std::setlocale(LC_NUMERIC, "C");
  gmsh::option::setNumber("General.Terminal", 0);
  gmsh::option::setNumber("General.NumThreads", 1);
  constexpr int throw_exception = 2;
  gmsh::option::setNumber("General.AbortOnError", throw_exception);
}

GmshSession::~GmshSession() {
  gmsh::clear();
  std::setlocale(LC_ALL, locale.c_str());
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
