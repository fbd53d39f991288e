// Stands in for a Gmsh that is built with MPI and PETSc. The two definitions below replace the
// library's own in this program.

#include "../unit/data_files.h"

#include <phasefield/base/parallel.h>
#include <phasefield/mesh/gmsh_import.h>

#include <gmsh.h>
#include <mpi.h>

#include <csignal>
#include <dlfcn.h>

namespace {

int n_starts = 0;
int n_ends = 0;

template <typename... Arguments>
void start_like_gmsh_with_mpi(const char *symbol, Arguments... arguments) {
  ++n_starts;
  MPI_Comm_set_errhandler(MPI_COMM_WORLD, MPI_ERRORS_RETURN);
  std::signal(SIGUSR2, SIG_DFL);
  reinterpret_cast<void (*)(Arguments...)>(dlsym(RTLD_NEXT, symbol))(arguments...);
}

} // namespace

#if GMSH_API_VERSION_MAJOR == 4 && GMSH_API_VERSION_MINOR < 9
void gmsh::initialize(int argc, char **argv, bool readConfigFiles) {
  start_like_gmsh_with_mpi("_ZN4gmsh10initializeEiPPcb", argc, argv, readConfigFiles);
}
#else
void gmsh::initialize(int argc, char **argv, const bool readConfigFiles, const bool run) {
  start_like_gmsh_with_mpi("_ZN4gmsh10initializeEiPPcbb", argc, argv, readConfigFiles, run);
}
#endif

// The real one would call MPI_Finalize, after which no failure could be reported.
void gmsh::finalize() {
  ++n_ends;
}

namespace phasefield {
namespace {

// GoogleTest runs suites named *DeathTest first, so no other test has started Gmsh yet.
using GmshWithMpiDeathTest = FileTest;

TEST_F(GmshWithMpiDeathTest, LeavesMpiAndSignalsAlone) {
  const std::string triangle = "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n3\n1 0 0 0\n2 1 0 0\n3 0 1 0\n"
                               "$EndNodes\n$Elements\n1\n1 2 0 1 2 3\n$EndElements\n";
  MPI_Errhandler original = MPI_ERRHANDLER_NULL;
  MPI_Comm_get_errhandler(MPI_COMM_WORLD, &original);
  MPI_Comm_set_errhandler(MPI_COMM_WORLD, MPI_ERRORS_ARE_FATAL);
  const auto original_signal = std::signal(SIGUSR2, SIG_IGN);

  EXPECT_EQ(n_starts, 0);
  // Gmsh starts during a read that fails.
  EXPECT_TRUE(is_refused([&] { read_gmsh(save("mesh.msh", edited(triangle, "2.2", "3.0"))); }, "neither"));
  for (int i = 0; i < 2; ++i)
    EXPECT_EQ(read_gmsh(save("mesh.msh", triangle)).cells.size(), 3U);

  EXPECT_EQ(n_starts, 1);
  EXPECT_EQ(n_ends, 0);
  EXPECT_EQ(std::signal(SIGUSR2, original_signal), SIG_IGN);
  MPI_Errhandler handler = MPI_ERRHANDLER_NULL;
  MPI_Comm_get_errhandler(MPI_COMM_WORLD, &handler);
  EXPECT_EQ(handler, MPI_ERRORS_ARE_FATAL);
  EXPECT_EQ(parallel::sum(1.), parallel::n_ranks());

  MPI_Comm_set_errhandler(MPI_COMM_WORLD, original);
  MPI_Errhandler_free(&handler);
  MPI_Errhandler_free(&original);
}

} // namespace
} // namespace phasefield
