#pragma once

#include <phasefield/elasticity/displacement_space.h>
#include <phasefield/solver/chebyshev_smoother.h>
#include <phasefield/solver/vector_amg.h>
#include <phasefield/space/vector_operator.h>

namespace phasefield {

/// An approximate inverse of the stiffness matrix of elasticity, on the displacements without free motions.
///
/// It is one cycle of ML with the rigid-body modes. If it `coarsens_degree`, ML gets only the matrix of
/// degree 1, and Chebyshev sweeps without a matrix do the rest, which is several times faster. Stretched
/// cells defeat those sweeps, so there ML gets it all. All functions are collective.
class ElasticPreconditioner {
public:
  ElasticPreconditioner(const DisplacementSpace &, const CellQuadrature &, bool coarsens_degree,
                        bool is_stretched);

  /// A set-up costs many cycles, so it follows only large changes.
  void set_stiffness(const VectorOperator::Blocks &);

  /// From nodal forces, which it overwrites, to the displacement.
  void apply(Vector &forces, Vector &displacement);

private:
  /// The elements of degree 1 on the same cells.
  struct Coarse {
    explicit Coarse(const DisplacementSpace &fine);

    Space space;
    DisplacementSpace displacements;
    SparseMatrix interpolation;
  };

  void set_up(const VectorOperator::Blocks &);
  void clear_held(Vector &) const;
  void add_coarse_correction(const Vector &forces, Vector &displacement);

  const DisplacementSpace &displacements;
  const CellQuadrature &quadrature;
  bool is_stretched;
  std::optional<Coarse> coarse;
  /// As it was at the last set-up, and the typical ratio of the present one to that.
  std::optional<VectorOperator> stiffness;
  double stiffening = 1;
  std::optional<VectorAmg> amg;
  std::optional<ChebyshevSmoother> smoother;
};

} // namespace phasefield
