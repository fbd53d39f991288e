#pragma once

#include <phasefield/base/dense_lu.h>
#include <phasefield/solver/hierarchy.h>

namespace phasefield {

/// An approximate inverse of L + rho, for a positive diagonal rho: one V-cycle with Chebyshev smoothing. It
/// goes no deeper than the first level on which the shift lets a few Chebyshev sweeps solve the problem.
class ShiftedInverse {
public:
  /// `smoothing_degree` is for the step to a lower degree, which may be a long one.
  ShiftedInverse(Hierarchy &, int smoothing_degree);

  /// Collective, as is all else. Arrays have the finest level's `array_size`.
  void set_shift(const Floats &shift);
  void set_shift(double shift);

  void apply(const float *right_hand_side, float *solution) { cycle(0, right_hand_side, solution); }

private:
  struct Stage {
    const Hierarchy::Level *level = nullptr;
    Floats shift;
    Floats inverse_diagonal;
    /// The interval that the Chebyshev polynomial damps, and its degree.
    double lower = 0;
    double upper = 0;
    int degree = 0;
    Floats right_hand_side;
    Floats solution;
    Floats other;
  };

  Stage &stage(std::size_t number);
  void prepare_stages();
  void factorize(const Stage &);
  void solve_directly(const Stage &, const float *right_hand_side, float *solution) const;
  static void smooth(Stage &, const float *right_hand_side, float *&current, float *&previous,
                     bool starts_from_zero);
  void cycle(std::size_t number, const float *right_hand_side, float *solution);

  Hierarchy *hierarchy;
  int smoothing_degree;
  std::deque<Stage> stages;
  std::size_t n_stages = 0;
  /// Zero unless the shift is the same everywhere.
  double uniform_shift = 0;
  bool ends_directly = false;
  DenseLu coarsest;
};

} // namespace phasefield
