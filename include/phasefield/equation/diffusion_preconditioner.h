#pragma once

#include <phasefield/equation/discretization.h>

namespace phasefield {

/// How one method makes preconditioners on one mesh.
template <typename Number>
struct PreconditionerSource {
  using Method = std::function<PreconditionerFactory<Number>(const DiffusionProblem &)>;

  Method for_problem;
  /// For the plain Laplacian, which all fields share.
  PreconditionerFactory<Number> plain;
  /// For the `ElasticPreconditioner`.
  bool coarsens_degree = false;
};

/// An approximate inverse of L_m + m rho, for a diffusivity m that changes at every step.
///
/// Assembling L_m costs as much as many iterations. So it keeps a preconditioner for an earlier diffusivity
/// m_0, at first the constant 1, and scales it node by node:
///
///   (L_m + m rho)^-1  is near  (L_m0 + m_0 rho)^-1 m_0 / m.
///
/// That is good where m / m_0 varies slowly. All functions are collective.
template <typename Number>
class DiffusionPreconditioner {
public:
  using Array = AlignedVector<Number>;

  DiffusionPreconditioner(const Discretization &, const PreconditionerSource<Number> &);

  /// It is at most 1, and is 1 if it is absent. It must outlive a call of `rebuild`.
  void set_diffusivity(const std::optional<CellValues> &);
  bool has_varying_diffusivity() const { return in_cells != nullptr; }
  /// m at the nodes, if it varies.
  const Vector &diffusivity() const { return at_nodes; }

  /// The least value of m / m_0 over its largest.
  double uniformity() const { return smallest_ratio; }
  /// Makes m the new m_0. Set the diffusivity and the shift again afterwards.
  void rebuild();

  void set_shift(const Array &rho);
  void set_shift(double rho);

  /// Applies (L_m + m rho)^-1 m.
  void apply(const Number *right_hand_side, Number *solution);

private:
  const Discretization &discretization;
  const PreconditionerSource<Number> &source;
  std::unique_ptr<Preconditioner<Number>> inverse;
  const CellValues *in_cells = nullptr;
  Vector at_nodes;
  double smallest_ratio = 1;

  bool was_rebuilt = false;
  /// m_0 at the nodes, and arrays of the size that its Laplacian needs.
  Vector built;
  Array scaled;
  Array result;
};

} // namespace phasefield
