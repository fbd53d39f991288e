#include <phasefield/mesh/gmsh_mpi_guard.h>

#include <deal.II/base/mpi.h>

namespace phasefield {
namespace {

class SavedErrorHandler {
public:
  SavedErrorHandler() { MPI_Comm_get_errhandler(MPI_COMM_WORLD, &handler); }
  ~SavedErrorHandler() {
    MPI_Comm_set_errhandler(MPI_COMM_WORLD, handler);
    MPI_Errhandler_free(&handler);
  }
  SavedErrorHandler(const SavedErrorHandler &) = delete;
  SavedErrorHandler &operator=(const SavedErrorHandler &) = delete;

private:
  MPI_Errhandler handler = MPI_ERRHANDLER_NULL;
};

} // namespace

void keep_mpi_error_handler(const std::function<void()> &work) {
  int has_started = 0, has_ended = 0;
  MPI_Initialized(&has_started);
  MPI_Finalized(&has_ended);
  if (has_started == 0 || has_ended != 0)
    return work();
  const SavedErrorHandler saved;
  work();
}

} // namespace phasefield
