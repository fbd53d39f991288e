#pragma once

#include <memory>

namespace phasefield {

/// Starts MPI and deal.II's libraries, with one thread a rank, and ends them.
class MpiSession {
public:
  MpiSession();
  ~MpiSession();
  MpiSession(const MpiSession &) = delete;
  MpiSession &operator=(const MpiSession &) = delete;

private:
  struct Libraries;
  std::unique_ptr<Libraries> libraries;
};

/// Ends all ranks at once, for an error that only this one knows of.
[[noreturn]] void abort_all_ranks(int status);

/// Asks Linux to move the heap to huge pages, if it is small. Arrays of about the size of the caches then no
/// longer collide in them. It takes as long as a few steps, and changes no result.
void use_huge_pages();

/// In bytes, summed over the ranks. Collective.
double available_memory();
double peak_memory();

} // namespace phasefield
