#pragma once

#include <phasefield/adapt/refinement.h>
#include <phasefield/space/cell_data.h>

namespace phasefield {

/// The forest and the `Discretization` on it, as they follow the solution. It carries states from one mesh to
/// the next. Whatever refers to the discretization must be freed before a change. All its functions are
/// collective.
class AdaptiveMesh {
public:
  /// Throws if a mesh of so many cells cannot be used.
  using SizeCheck = std::function<void(double n_cells)>;

  AdaptiveMesh(const Model &, std::unique_ptr<Forest>, int degree, unsigned coarsest_level,
               const AdaptivityParameters &, SizeCheck);

  const Domain &domain() const { return forest->domain(); }
  const Discretization &discretization() const { return *current; }

  /// Refines the mesh for the initial condition, and returns the state on it. On each mesh on the way,
  /// `complete` adds the steady fields and the displacement.
  Vector start(const InitialState &, const std::function<void(Vector &)> &complete);

  /// The levels for a step that this mesh did not resolve, or nothing if it did.
  std::optional<std::vector<unsigned>> levels_for_step(const FieldScales &, double time, const Vector &before,
                                                       const Vector &after, bool may_coarsen) const;
  /// The levels for a state whose held values are about to be set, or nothing if this mesh will do.
  std::optional<std::vector<unsigned>> levels_for_jumps(const FieldScales &scales, double time,
                                                        const Vector &state) const {
    return adapts ? criterion.levels_for_jumps(*current, scales, time, state) : std::nullopt;
  }
  /// The levels for a state, if they would save enough cells to be worth a remesh.
  std::optional<std::vector<unsigned>> coarser_levels(const FieldScales &, double time,
                                                      const Vector &state) const;

  /// Levels that are the finest within a distance of some points, or nothing if the mesh has those.
  std::optional<CellData> levels_near(const std::vector<Point> &, double distance) const;
  CellData on_cells(const std::vector<unsigned> &levels) const;

  /// Moves the states to a mesh of these levels. On curved or distorted cells, that misses their integrals by
  /// a discretization error.
  void remesh(const CellData &levels, const std::vector<Vector *> &states);

  /// The states in a form that outlives the mesh.
  CellData pack(const std::vector<Vector *> &states) const;
  /// Rebuilds the mesh of `pack`, and fills the states, which must be as many as then.
  void restore(const CellData &, const std::vector<Vector *> &states);

  struct Counts {
    long long remeshes = 0;
    std::size_t max_unknowns = 0;
    /// Cells that the last coarsening could not remove, because the mesh must stay balanced.
    double held_cells = 0;
  } counts;

private:
  void discretize(const CellData &levels);
  void unpack(const CellData &, const std::vector<Vector *> &states) const;

  const Model &model;
  int degree;
  unsigned coarsest_level;
  unsigned finest_level;
  bool adapts;
  SizeCheck check_size;
  RefinementCriterion criterion;
  std::unique_ptr<Forest> forest;
  std::unique_ptr<Discretization> current;
};

} // namespace phasefield
