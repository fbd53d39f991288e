#include <phasefield/base/machine.h>

#include <phasefield/base/parallel.h>

#include <deal.II/base/mpi.h>
#include <deal.II/base/utilities.h>

#include <cstdlib>
#include <fstream>
#include <malloc.h>
#include <sstream>
#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>

namespace phasefield {

struct MpiSession::Libraries {
  // PETSc would read our options as its own, so it gets none.
  std::string name = "phasefield";
  std::array<char *, 2> arguments{name.data(), nullptr};
  int argc = 1;
  char **argv = arguments.data();
  dealii::Utilities::MPI::MPI_InitFinalize mpi{argc, argv, 1};
};

MpiSession::MpiSession() {
  // Without mpirun, Open MPI would otherwise start a daemon.
  setenv("OMPI_MCA_ess_singleton_isolated", "1", 0);
  if (!std::getenv("OMPI_COMM_WORLD_SIZE") && !std::getenv("PMIX_RANK") && !std::getenv("PMI_RANK")) {
    // Such runs would all share one session folder, which each removes under the others' feet.
    setenv("OMPI_MCA_orte_create_session_dirs", "0", 0);
    // They need no network, and looking for a fast one takes a fifth of a second.
    setenv("OMPI_MCA_pml", "ob1", 0);
  }
  // Between ranks of one host, a longer message than this waits for its receiver, and so cannot travel while
  // the inner rows are worked on. The default of 4 kB is less than the ghosts of a small 2D run.
  setenv("OMPI_MCA_btl_vader_eager_limit", "32768", 0);
  // PETSc's handlers would print a trace for signals that are ours to handle.
  setenv("PETSC_OPTIONS", "-no_signal_handler -skip_petscrc", 1);
  libraries = std::make_unique<Libraries>();
  // PETSc makes MPI return its errors, which our calls do not look at.
  MPI_Comm_set_errhandler(MPI_COMM_WORLD, MPI_ERRORS_ARE_FATAL);
#ifdef M_TRIM_THRESHOLD
  // Temporary arrays would otherwise be mapped, faulted in and unmapped at every step.
  mallopt(M_MMAP_THRESHOLD, 16 << 20);
  mallopt(M_TRIM_THRESHOLD, 64 << 20);
#endif
}

MpiSession::~MpiSession() = default;

void abort_all_ranks(int status) {
  if (parallel::n_ranks() > 1)
    MPI_Abort(MPI_COMM_WORLD, status);
  std::_Exit(status);
}

void use_huge_pages() {
  // Linux has had MADV_COLLAPSE since 6.1, and an older one refuses it.
  constexpr int collapse = 25;
  constexpr std::size_t largest_heap = 256 << 20;
  std::ifstream maps("/proc/self/maps");
  for (std::string line; std::getline(maps, line);) {
    void *begin = nullptr;
    void *end = nullptr;
    char dash = 0;
    if (line.find("[heap]") == std::string::npos || !(std::istringstream(line) >> begin >> dash >> end))
      continue;
    if (const std::size_t size = static_cast<char *>(end) - static_cast<char *>(begin); size <= largest_heap)
      madvise(begin, size, collapse);
  }
}

double available_memory() {
  MPI_Comm host = MPI_COMM_NULL;
  MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &host);
  int n_sharing = 1;
  MPI_Comm_size(host, &n_sharing);
  MPI_Comm_free(&host);

  double on_host = static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(sysconf(_SC_PAGESIZE));
  // A container or a batch job has its limit in our control group, or in one above it.
  std::ifstream groups("/proc/self/cgroup");
  for (std::string line; std::getline(groups, line);)
    for (std::size_t end = line.size(); line.rfind("0::", 0) == 0 && end != std::string::npos;
         end = line.rfind('/', end - 1))
      if (double of_group = 0;
          std::ifstream("/sys/fs/cgroup" + line.substr(3, end - 3) + "/memory.max") >> of_group)
        on_host = std::min(on_host, of_group);
  double share = on_host / n_sharing;
  if (rlimit limit{}; getrlimit(RLIMIT_AS, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY) {
    dealii::Utilities::System::MemoryStats used{};
    dealii::Utilities::System::get_memory_stats(used);
    share = std::min(share, static_cast<double>(limit.rlim_cur) - 1024. * static_cast<double>(used.VmSize));
  }
  return parallel::min(share) * parallel::n_ranks();
}

double peak_memory() {
  dealii::Utilities::System::MemoryStats used{};
  dealii::Utilities::System::get_memory_stats(used);
  return parallel::sum(1024. * static_cast<double>(used.VmHWM));
}

} // namespace phasefield
