// The short, seeded form of scripts/fuzz, which needs no clang: it runs each target on changed copies of the
// inputs that seeds.py has written to seeds/. After a failure, the file `input` holds its cause.

#include "targets.h"

#include <mpi.h>

#include <algorithm>
#include <filesystem>
#include <map>
#include <random>
#include <sstream>
#include <vector>

namespace phasefield::fuzz {
namespace {

constexpr std::size_t n_runs = 1500;

std::vector<std::string> seeds_in(const std::filesystem::path &folder) {
  std::vector<std::string> seeds;
  for (const std::filesystem::directory_entry &entry : std::filesystem::directory_iterator(folder)) {
    std::ostringstream bytes;
    bytes << std::ifstream(entry.path(), std::ios::binary).rdbuf();
    seeds.push_back(bytes.str());
  }
  std::sort(seeds.begin(), seeds.end());
  return seeds;
}

std::string mutated(const std::vector<std::string> &seeds, std::mt19937 &generator) {
  const auto below = [&](std::size_t end) { return generator() % end; };
  std::string bytes = seeds[below(seeds.size())];
  for (std::size_t n_changes = below(4); n_changes > 0; --n_changes) {
    const std::string &other = seeds[below(seeds.size())];
    const std::size_t at = below(bytes.size()), kind = below(5), length = 1 + below(12);
    if (kind == 0)
      bytes[at] = static_cast<char>(generator());
    else if (kind == 1)
      bytes[at] = static_cast<char>(bytes[at] ^ 1 << below(3));
    else if (kind == 2)
      bytes.erase(at + 1, length);
    else if (kind == 3)
      bytes.insert(at, other, below(other.size()), length);
    else
      bytes.insert(at, length, '9');
  }
  return bytes;
}

void run_all() {
  const std::map<std::string, void (*)(const std::string &)> targets{{"checkpoint", checkpoint},
                                                                     {"csv", csv},
                                                                     {"gmsh", gmsh},
                                                                     {"npy", npy},
                                                                     {"parameters", parameters},
                                                                     {"png", png},
                                                                     {"snapshot", snapshot},
                                                                     {"statistics", statistics},
                                                                     {"tiff", tiff},
                                                                     {"vti", vti}};
  for (const auto &[name, target] : targets) {
    std::cout << name << '\n' << std::flush;
    const std::vector<std::string> seeds = seeds_in(std::filesystem::path("seeds") / name);
    std::mt19937 generator(1);
    for (std::size_t run = 0; run < n_runs; ++run) {
      const std::string bytes = run < seeds.size() ? seeds[run] : mutated(seeds, generator);
      save("input", bytes);
      target(bytes);
    }
  }
}

} // namespace
} // namespace phasefield::fuzz

int main(int argc, char **argv) {
  MPI_Init(&argc, &argv);
  phasefield::fuzz::run_all();
  return MPI_Finalize();
}
