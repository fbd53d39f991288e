#pragma once

#include <phasefield/solver/sliced_matrix.h>

#include <deque>
#include <functional>

namespace phasefield {

/// The Laplacian L = M^-1 K / lambda and its coarser versions, where lambda brings the largest diagonal entry
/// to 1.
///
/// Every level has a diagonal mass matrix, so one hierarchy serves L + rho for any shift rho, and nothing is
/// rebuilt when the time step changes. A level is built when it is first asked for: large shifts need none
/// but the finest.
class Hierarchy {
public:
  struct Level {
    std::size_t size = 0;
    std::size_t global_size = 0;
    /// The length of every array on this level.
    std::size_t array_size = 0;
    SlicedMatrix<float> laplacian;
    Floats diagonal;
    /// The diagonal where the cells are smallest, averaged over the kinds of node.
    double fine_diagonal = 0;
    /// Of the eigenvalues of D^-1 K.
    double jacobi_bound = 0;
    /// From and to the next finer level.
    SlicedMatrix<float> restriction;
    SlicedMatrix<float> interpolation;
    /// On the last level, if it is small: all of L, and where this rank's rows start.
    Vector dense;
    int first_row = 0;
    bool is_last = false;
  };

  /// `stiffness` lacks its diagonal. `lower_degree`, if given, supplies the second level. Collective.
  Hierarchy(SparseMatrix stiffness, const Vector &mass, std::function<Coarsening()> lower_degree);

  double lambda() const { return scale; }
  /// The mass over the volume.
  const Floats &mean_weights() const { return weights; }
  const Level &finest() const { return levels.front(); }
  bool starts_with_lower_degree() const { return static_cast<bool>(lower_degree); }
  /// Collective. The level before must not be the last.
  const Level &level(std::size_t number);

  /// M^-1 K x, in double precision. Collective.
  void laplacian(const double *x, Vector &result) const;

  /// For the residuals of all the cycles on this hierarchy.
  Floats scratch;

private:
  void add_level(const Vector &diagonal);
  void coarsen();

  std::function<Coarsening()> lower_degree;
  double scale = 0;
  Floats weights;
  SlicedMatrix<double> exact;
  mutable AlignedVector<double> ghosted;
  std::deque<Level> levels;
  /// Of the coarsest level so far.
  SparseMatrix stiffness;
  Vector mass;
};

} // namespace phasefield
