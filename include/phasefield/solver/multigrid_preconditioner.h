#pragma once

#include <phasefield/base/dense_lu.h>
#include <phasefield/solver/multigrid_hierarchy.h>

namespace phasefield {

/// The tuned cycle: one V-cycle with Chebyshev smoothing, in single precision. It goes no deeper than the
/// first level on which the shift lets a few Chebyshev sweeps solve the problem.
class MultigridPreconditioner final : public Preconditioner<float> {
public:
  explicit MultigridPreconditioner(std::shared_ptr<MultigridHierarchy> hierarchy)
      : hierarchy(std::move(hierarchy)) {}

  void set_shift(const Floats &shift) override;
  void set_shift(double shift) override;
  void apply(const float *right_hand_side, float *solution) override { cycle(0, right_hand_side, solution); }

private:
  struct Stage {
    const MultigridHierarchy::Level *level = nullptr;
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

  std::shared_ptr<MultigridHierarchy> hierarchy;
  std::deque<Stage> stages;
  std::size_t n_stages = 0;
  /// Zero unless the shift is the same everywhere.
  double uniform_shift = 0;
  /// How the last stage is solved.
  enum class End { sweeps, factorization, ml } end = End::sweeps;
  DenseLu coarsest;
  std::unique_ptr<Preconditioner<float>> ml;
};

PreconditionerFactory<float> multigrid_factory(const DiffusionProblem &, CoarseLevels);

} // namespace phasefield
