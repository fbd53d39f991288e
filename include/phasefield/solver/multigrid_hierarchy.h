#pragma once

#include <phasefield/solver/amg_preconditioner.h>

#include <deque>
#include <optional>

namespace phasefield {

/// What lies below the first coarse level of the tuned cycle: our own levels of smoothed aggregation, or ML.
/// `automatic` takes ours only where they make the whole solve clearly faster.
enum class CoarseLevels { automatic, own, ml };

/// A `Laplacian` and its coarser versions: first degree 1 on the same cells, then smoothed aggregation.
///
/// Every level has a diagonal mass matrix, so one hierarchy serves L + rho for any shift rho, and nothing is
/// rebuilt when the time step changes. A level is built when it is first asked for: large shifts need none
/// but the finest.
class MultigridHierarchy {
public:
  struct Level {
    std::shared_ptr<const Laplacian> laplacian;
    std::size_t size = 0;
    /// The length of every array on this level.
    std::size_t array_size = 0;
    /// The diagonal where the cells are smallest, averaged over the kinds of node.
    double fine_diagonal = 0;
    /// Of the eigenvalues of D^-1 K.
    double jacobi_bound = 0;
    /// From and to the next finer level.
    SlicedMatrix<float> restriction;
    SlicedMatrix<float> interpolation;
    bool is_last = false;
    /// On the last level, if it is small: all of L, and where this rank's rows start.
    Vector dense;
    int first_row = 0;
    /// On the last level, if ML is to take over there.
    std::shared_ptr<const AssembledLaplacian> for_ml;
  };

  /// Collective.
  MultigridHierarchy(DiffusionProblem, CoarseLevels);

  /// Collective. The level before must not be the last.
  const Level &level(std::size_t number);
  /// Of the Chebyshev smoother on a level that is not the last.
  int smoothing_degree(std::size_t number) const;

  /// For the residuals of all the cycles on this hierarchy.
  Floats scratch;

private:
  bool starts_with_linear_elements() const { return problem.degree > 1 && !problem.is_stretched; }
  bool hands_over_to_ml() const;
  void finish_level();
  void coarsen();

  DiffusionProblem problem;
  CoarseLevels coarse_levels;
  std::deque<Level> levels;
  /// Of the coarsest level so far. The finest level's matrix is assembled only if it is needed.
  std::optional<SparseMatrix> stiffness;
  Vector mass;
};

} // namespace phasefield
