#pragma once

#include <phasefield/flow/walls.h>
#include <phasefield/solver/hierarchy.h>
#include <phasefield/space/space.h>

namespace phasefield {

/// A model on one mesh: the layout of its state, its Laplacian and its walls.
///
/// A state is one array of blocks, each with a rank's nodes: every field, and after a conserved one its
/// chemical potential. That is kept only as the first guess of the next solve.
class Discretization {
public:
  Discretization(const Model &, const Forest &, int degree);

  std::size_t n_nodes() const { return space.size(); }
  std::size_t n_blocks() const { return blocks.back(); }
  std::size_t state_size() const { return n_blocks() * n_nodes(); }
  std::size_t n_unknowns() const { return space.n_global_nodes() * model.fields.size(); }

  const double *field(const Vector &state, std::size_t f) const {
    return state.data() + blocks[f] * n_nodes();
  }
  double *field(Vector &state, std::size_t f) const { return state.data() + blocks[f] * n_nodes(); }
  const double *potential(const Vector &state, std::size_t f) const { return field(state, f) + n_nodes(); }
  double *potential(Vector &state, std::size_t f) const { return field(state, f) + n_nodes(); }
  std::vector<const double *> fields(const Vector &state) const;

  /// Assembled at its first use, which is collective.
  Hierarchy &hierarchy() const;
  /// Of one of the model's boundary entries.
  const WallNodes &wall(const BoundaryData::Entry &entry) const { return walls.at(&entry); }

  /// "(x, y), where u = ..., v = ...", for messages.
  std::string describe_node(const Vector &state, std::size_t node) const;

  const Model &model;
  const Space space;

private:
  std::vector<std::size_t> blocks{0};
  std::map<const BoundaryData::Entry *, WallNodes> walls;
  mutable std::unique_ptr<Hierarchy> matrices;
};

} // namespace phasefield
