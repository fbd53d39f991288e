// Prints name,seconds,GB/s for a triad and for the solver's hot kernels, on arrays far larger than the
// caches.

#include <phasefield/base/machine.h>
#include <phasefield/base/parallel.h>
#include <phasefield/base/timer.h>
#include <phasefield/mesh/shapes.h>
#include <phasefield/solver/laplacian.h>
#include <phasefield/space/stiffness.h>

#include <iostream>

namespace phasefield {
namespace {

void measure(const std::string &name, std::size_t bytes, const std::function<void()> &kernel) {
  constexpr int repeats = 40;
  kernel();
  const double total_bytes = parallel::sum(static_cast<double>(bytes));
  const double start = elapsed_seconds();
  for (int repeat = 0; repeat < repeats; ++repeat)
    kernel();
  const double seconds = parallel::max(elapsed_seconds() - start) / repeats;
  if (parallel::is_root())
    std::cout << name << ',' << seconds << ',' << total_bytes / seconds / 1e9 << '\n';
}

void measure_all() {
  const auto forest = Forest::create(make_box({{0, 0, 0}, {1, 1, 0}}, {1, 1}), {});
  forest->refine_globally(10);
  const Space space(*forest, 3);
  const Laplacian level(assemble_stiffness(CellQuadrature(space)), space.mass());
  const std::size_t array_bytes = level.size * sizeof(float);
  Floats x(level.array_size(), 1), next = x, r = x, shift = x, diagonal = x;

  measure("triad in place", 4 * array_bytes, [&] {
    for (std::size_t i = 0; i < level.size; ++i)
      next[i] += r[i] * shift[i];
  });
  measure("Chebyshev sweep", level.bytes() + 6 * array_bytes, [&] {
    level.multiply(x.data(), [x = x.data(), y = next.data(), r = r.data(), shift = shift.data(),
                              d = diagonal.data()](std::size_t i, float sum) {
      y[i] = x[i] + 0.5F * (x[i] - y[i]) + d[i] * (r[i] - sum - shift[i] * x[i]);
    });
  });
  measure("inner product", 2 * array_bytes,
          [&] { x[0] = static_cast<float>(inner_product(r.data(), shift.data(), level.size)); });
}

} // namespace
} // namespace phasefield

int main() {
  const phasefield::MpiSession session;
  phasefield::start_clock();
  phasefield::measure_all();
}
