// Usage: coarse_levels_benchmark INPUT.prm [SECTION/KEY=VALUE]...
// Runs an input with the tuned cycle, in turn on our coarse levels, on ML's, and on those that the program
// chooses. For each it prints the least seconds in the linear solver over some runs, and the iterations.

#include <phasefield/app/simulation.h>
#include <phasefield/base/machine.h>
#include <phasefield/base/parallel.h>
#include <phasefield/base/timer.h>

#include <iostream>

namespace phasefield {
namespace {

constexpr int repeats = 3;

std::pair<double, long long> solver_cost(const std::vector<std::string> &words, CoarseLevels coarse_levels) {
  Parameters input(words.front());
  std::for_each(words.begin() + 1, words.end(),
                [&](const std::string &assignment) { input.set(assignment); });
  Problem problem(std::move(input), "benchmark");
  problem.scheme.system.solver.method = SolverMethod::multigrid;
  problem.scheme.system.solver.coarse_levels = coarse_levels;
  Simulation simulation(problem, problem.create_forest());
  start_clock();
  simulation.start();
  while (simulation.integrator.time() < problem.scheme.time.end)
    simulation.step();
  return {parallel::max(seconds_in(Phase::linear_solver)), simulation.system.solver.n_iterations};
}

} // namespace
} // namespace phasefield

int main(int argc, char **argv) {
  using namespace phasefield;
  const MpiSession session;
  if (argc < 2)
    return 2;
  const std::array kinds{CoarseLevels::own, CoarseLevels::ml, CoarseLevels::automatic};
  std::array<std::pair<double, long long>, kinds.size()> best{};
  best.fill({std::numeric_limits<double>::infinity(), 0});
  for (int repeat = 0; repeat < repeats; ++repeat)
    for (std::size_t k = 0; k < kinds.size(); ++k)
      best[k] = std::min(best[k], solver_cost({argv + 1, argv + argc}, kinds[k]));
  for (const auto &[seconds, iterations] : best)
    if (parallel::is_root())
      std::cout << seconds << ',' << iterations << '\n';
}
