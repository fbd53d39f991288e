#pragma once

#include <phasefield/solver/laplacian.h>

#include <functional>
#include <memory>

namespace phasefield {

/// An approximate inverse of L + rho, for a `Laplacian` L and a positive diagonal rho, the shift. All its
/// functions are collective, and arrays have the Laplacian's `array_size`.
template <typename Number>
class Preconditioner {
public:
  virtual ~Preconditioner() = default;

  virtual void set_shift(const AlignedVector<Number> &shift) = 0;
  virtual void set_shift(double shift) = 0;

  virtual void apply(const Number *right_hand_side, Number *solution) = 0;
};

/// What a preconditioner may ask about its Laplacian. The functions are collective.
struct DiffusionProblem {
  std::shared_ptr<const Laplacian> laplacian;
  const Vector *mass = nullptr;
  /// Assembles K, without its diagonal.
  std::function<SparseMatrix()> stiffness;
  /// Assembles the same problem at degree 1.
  std::function<Coarsening()> linear_elements;
  int degree = 1;
  /// Whether many cells are far longer in one direction than in another.
  bool is_stretched = false;
  /// Whether the typical cell is far from a square or a cube, by stretch or by shear.
  bool is_distorted = false;
};

/// Makes preconditioners for one problem, which share all that does not depend on the shift.
template <typename Number>
using PreconditionerFactory = std::function<std::unique_ptr<Preconditioner<Number>>()>;

} // namespace phasefield
