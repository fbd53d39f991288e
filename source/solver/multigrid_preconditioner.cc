#include <phasefield/solver/multigrid_preconditioner.h>

#include <phasefield/base/parallel.h>

#include <cmath>
#include <limits>

namespace phasefield {
namespace {

/// Sweeps alone must reduce the error this much, with at most this degree, to be cheaper than a coarser
/// level.
constexpr double wanted_reduction = 0.2;
constexpr int longest_solve = 6;

int degree_to_solve(double lower, double upper) {
  const double needed = std::acosh(1 / wanted_reduction) / std::acosh((upper + lower) / (upper - lower));
  return static_cast<int>(std::clamp(std::ceil(needed), 1., 50.));
}

float smallest_of(const Floats &values, std::size_t n) {
  float smallest = std::numeric_limits<float>::max();
#pragma omp simd reduction(min : smallest)
  for (std::size_t i = 0; i < n; ++i)
    smallest = std::min(smallest, values[i]);
  return static_cast<float>(parallel::min(smallest));
}

} // namespace

MultigridPreconditioner::Stage &MultigridPreconditioner::stage(std::size_t number) {
  if (number == stages.size()) {
    Stage &added = stages.emplace_back();
    added.level = &hierarchy->level(number);
    for (Floats *array : {&added.shift, &added.inverse_diagonal, &added.other})
      array->resize(added.level->array_size);
    if (number > 0) {
      added.right_hand_side.resize(added.level->array_size);
      added.solution.resize(added.level->array_size);
      Floats &restricted = stages[number - 1].shift;
      restricted.resize(std::max(restricted.size(), added.level->restriction.array_size()));
    }
  }
  return stages[number];
}

void MultigridPreconditioner::set_shift(const Floats &shift) {
  uniform_shift = 0;
  std::copy(shift.begin(), shift.end(), stage(0).shift.begin());
  prepare_stages();
}

void MultigridPreconditioner::set_shift(double shift) {
  // A preconditioner need not follow small changes.
  if (std::abs(shift - uniform_shift) <= 1e-3 * shift)
    return;
  uniform_shift = shift;
  prepare_stages();
}

void MultigridPreconditioner::prepare_stages() {
  auto smallest = static_cast<float>(uniform_shift);
  for (n_stages = 1;; ++n_stages) {
    Stage &current = stage(n_stages - 1);
    const MultigridHierarchy::Level &level = *current.level;
    float *shift = current.shift.data();
    if (uniform_shift > 0)
      std::fill(current.shift.begin(), current.shift.end(), smallest);
    else {
      // Negative weights could take a mean below the least value.
      if (n_stages > 1)
        level.restriction.multiply(stages[n_stages - 2].shift.data(),
                                   [=](std::size_t i, float mean) { shift[i] = std::max(mean, smallest); });
      smallest = smallest_of(current.shift, level.size);
    }
    for (std::size_t i = 0; i < level.size; ++i)
      current.inverse_diagonal[i] = 1 / (level.laplacian->diagonal[i] + shift[i]);

    end = level.dense.empty() ? End::sweeps : End::factorization;
    if (end == End::factorization)
      return factorize(current);
    const double share = smallest / (level.fine_diagonal + smallest);
    const double largest_share = 3 * level.fine_diagonal / (3 * level.fine_diagonal + smallest);
    current.lower = share;
    current.upper = std::max(1 + (level.jacobi_bound - 1) * largest_share, 1.001);
    current.degree = degree_to_solve(current.lower, current.upper);
    if (current.degree > longest_solve && level.for_ml) {
      end = End::ml;
      if (!ml)
        ml = make_amg_preconditioner<float>(level.for_ml);
      return ml->set_shift(current.shift);
    }
    if (current.degree <= longest_solve || level.is_last)
      return;
    current.degree = hierarchy->smoothing_degree(n_stages - 1);
    current.lower = std::max(current.lower, current.upper / (4. * current.degree * current.degree));
  }
}

void MultigridPreconditioner::factorize(const Stage &last) {
  const std::size_t n = last.level->laplacian->global_size;
  Vector shifts(n);
  std::copy_n(last.shift.begin(), last.level->size, shifts.begin() + last.level->first_row);
  parallel::sum(shifts);
  Vector matrix = last.level->dense;
  for (std::size_t i = 0; i < n; ++i)
    matrix[i * n + i] += std::max(shifts[i], 1e-13 * matrix[i * n + i]);
  coarsest = DenseLu(std::move(matrix), static_cast<int>(n));
}

void MultigridPreconditioner::solve_directly(const Stage &last, const float *right_hand_side,
                                             float *solution) const {
  Vector all(last.level->laplacian->global_size);
  std::copy_n(right_hand_side, last.level->size, all.begin() + last.level->first_row);
  parallel::sum(all);
  coarsest.solve(all);
  std::copy_n(all.begin() + last.level->first_row, last.level->size, solution);
}

/// Each sweep writes the next iterate over the one before the current, and swaps the two.
void MultigridPreconditioner::smooth(Stage &stage, const float *r, float *&current, float *&previous,
                                     bool starts_from_zero) {
  const float *shift = stage.shift.data();
  const float *inverse = stage.inverse_diagonal.data();
  const Laplacian &laplacian = *stage.level->laplacian;
  const double centre = (stage.upper + stage.lower) / 2;
  const double radius = (stage.upper - stage.lower) / 2;
  double rho = radius / centre;
  for (int sweep = 0; sweep < stage.degree; ++sweep, std::swap(current, previous)) {
    float *x = current;
    float *next = previous;
    auto step = static_cast<float>(1 / centre);
    float momentum = 0;
    if (sweep > 0) {
      const double next_rho = 1 / (2 * centre / radius - rho);
      momentum = static_cast<float>(next_rho * rho);
      step = static_cast<float>(2 * next_rho / radius);
      rho = next_rho;
    }
    if (sweep == 0 && starts_from_zero)
      for (std::size_t i = 0, n = stage.level->size; i < n; ++i)
        next[i] = step * inverse[i] * r[i];
    else if (sweep == 0 || (sweep == 1 && starts_from_zero))
      laplacian.multiply_approximately(x, [=](std::size_t i, float sum) {
        next[i] = x[i] + momentum * x[i] + step * inverse[i] * (r[i] - sum - shift[i] * x[i]);
      });
    else
      laplacian.multiply_approximately(x, [=](std::size_t i, float sum) {
        next[i] = x[i] + momentum * (x[i] - next[i]) + step * inverse[i] * (r[i] - sum - shift[i] * x[i]);
      });
  }
}

void MultigridPreconditioner::cycle(std::size_t number, const float *r, float *solution) {
  Stage &own = stages[number];
  const bool is_last = number + 1 == n_stages;
  if (is_last && end == End::factorization)
    return solve_directly(own, r, solution);
  if (is_last && end == End::ml)
    return ml->apply(r, solution);

  // Choose the start so that the last sweep writes into `solution`.
  float *current = solution;
  float *previous = own.other.data();
  if (is_last && own.degree % 2 == 1)
    std::swap(current, previous);
  smooth(own, r, current, previous, true);
  if (is_last)
    return;

  Stage &coarse = stages[number + 1];
  const float *shift = own.shift.data();
  float *x = current;
  Floats &residual = hierarchy->scratch;
  residual.resize(std::max(residual.size(), coarse.level->restriction.array_size()));
  own.level->laplacian->multiply_approximately(
      x, [=, y = residual.data()](std::size_t i, float sum) { y[i] = r[i] - sum - shift[i] * x[i]; });
  coarse.level->restriction.multiply(
      residual.data(), [y = coarse.right_hand_side.data()](std::size_t i, float sum) { y[i] = sum; });
  cycle(number + 1, coarse.right_hand_side.data(), coarse.solution.data());
  coarse.level->interpolation.multiply(coarse.solution.data(),
                                       [=](std::size_t i, float sum) { x[i] += sum; });
  smooth(own, r, current, previous, false);
}

PreconditionerFactory<float> multigrid_factory(const DiffusionProblem &problem, CoarseLevels coarse_levels) {
  const auto hierarchy = std::make_shared<MultigridHierarchy>(problem, coarse_levels);
  return [hierarchy] { return std::make_unique<MultigridPreconditioner>(hierarchy); };
}

} // namespace phasefield
