#pragma once

#include <functional>

namespace phasefield {

/// Runs `work` and puts back the error handler of MPI_COMM_WORLD, also after an exception. A Gmsh that is
/// built with MPI makes errors return when it starts, and they would then pass unseen.
void keep_mpi_error_handler(const std::function<void()> &work);

} // namespace phasefield
