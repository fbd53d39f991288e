// Stands in for the files that call MPI, since it is slow to start and the sanitizers report on it.

#include <phasefield/base/parallel.h>
#include <phasefield/mesh/gmsh_mpi_guard.h>

void phasefield::keep_mpi_error_handler(const std::function<void()> &work) {
  work();
}

namespace phasefield::parallel {

int rank() {
  return 0;
}

int n_ranks() {
  return 1;
}

bool any(bool condition) {
  return condition;
}

std::string broadcast(std::string text, int) {
  return text;
}

std::string first_message(const std::string &text) {
  return text;
}

void together(const std::function<void()> &work) {
  work();
}

void on_root(const std::function<void()> &work) {
  work();
}

void gather_bytes(const void *mine, std::size_t size, void *all) {
  std::memcpy(all, mine, size);
}

} // namespace phasefield::parallel
