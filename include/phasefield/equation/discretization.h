#pragma once

#include <phasefield/elasticity/displacement_space.h>
#include <phasefield/equation/boundaries.h>
#include <phasefield/model/weak_form.h>
#include <phasefield/solver/preconditioner.h>
#include <phasefield/space/cell_quadrature.h>
#include <phasefield/space/face_quadrature.h>

namespace phasefield {

/// A model on one mesh: its space, the layout of its state, and the parts of the boundary that it names.
///
/// A state is one array, which holds the blocks of the `FieldLayout` one after the other, each with a rank's
/// nodes.
class Discretization {
public:
  Discretization(const Model &, const Forest &, int degree);

  std::size_t n_nodes() const { return space.size(); }
  std::size_t state_size() const { return layout.n_blocks() * n_nodes(); }
  std::size_t n_unknowns() const { return space.n_global_nodes() * layout.n_fields(); }

  const double *block(const Vector &state, std::size_t b) const { return state.data() + b * n_nodes(); }
  double *block(Vector &state, std::size_t b) const { return state.data() + b * n_nodes(); }
  const double *field(const Vector &state, std::size_t f) const { return block(state, layout.block_of(f)); }
  double *field(Vector &state, std::size_t f) const { return block(state, layout.block_of(f)); }
  std::vector<const double *> fields(const Vector &state) const;
  std::vector<const double *> blocks(const Vector &state, const std::vector<std::size_t> &numbers) const;
  /// The blocks of its unknowns, which are none without elasticity.
  std::vector<const double *> displacement(const Vector &state) const;

  /// The plain Laplacian, made at its first use, which is collective.
  const Laplacian &laplacian() const;
  /// For all other terms with derivatives, made at its first use.
  const CellQuadrature &quadrature() const;
  /// With elasticity, made at its first use, which is collective.
  const DisplacementSpace &displacements() const;

  /// Near the smallest eigenvalue of minus the Laplacian, constants apart: pi^2 over the square of the
  /// longest way through the domain.
  double lowest_eigenvalue() const { return 10 / std::pow(space.domain().diameter(), 2); }

  /// Whether many cells are far longer in one direction than in another.
  bool has_stretched_cells() const;
  /// For preconditioners: the plain Laplacian, or one with this diffusivity and the same lambda. Collective.
  DiffusionProblem diffusion_problem() const;
  DiffusionProblem diffusion_problem(CellValues diffusivity) const;

  /// Of one of the model's boundary entries.
  const BoundaryNodes &boundary(const BoundaryData::Entry &entry) const { return boundaries.at(&entry); }
  /// Of one of its tractions.
  const FaceQuadrature &loaded_faces(const BoundaryData::Entry &entry) const { return faces.at(&entry); }
  /// Those at which a Dirichlet value replaces the equation.
  std::vector<int> dirichlet_nodes(const WeakForm::Equation &) const;

  /// "(x, y), where u = ..., v = ...", for messages.
  std::string describe_node(const Vector &state, std::size_t node) const;

  const Model &model;
  const FieldLayout layout;
  const Space space;

private:
  SparseMatrix plain_stiffness() const;
  std::shared_ptr<const Laplacian> make_laplacian(const CellQuadrature &, const CellCoefficients &,
                                                  std::optional<double> lambda) const;

  std::map<const BoundaryData::Entry *, BoundaryNodes> boundaries;
  std::map<const BoundaryData::Entry *, FaceQuadrature> faces;
  mutable std::shared_ptr<const Laplacian> plain_laplacian;
  mutable std::optional<CellQuadrature> cell_quadrature;
  mutable std::optional<DisplacementSpace> displacement_space;
};

void copy_fields(const Discretization &, const std::vector<std::size_t> &fields, const Vector &from,
                 Vector &to);

} // namespace phasefield
