#pragma once

#include <phasefield/adapt/material_formulas.h>
#include <phasefield/equation/field_scales.h>
#include <phasefield/equation/initial_state.h>

namespace phasefield {

/// What the initial condition does between the nodes. The `MaterialFormulas` count as further fields.
struct Probe {
  /// By field and cell: the largest difference from the nodes' polynomial.
  std::vector<Vector> misses;
  /// By cell: whether the region's formula is positive at some point.
  std::vector<bool> is_in_region;
  /// By field, over all ranks, the nodes included.
  std::vector<Range> ranges;
};

/// What the samples of one cell show, by field.
struct CellProbe {
  /// The nodal values that they were compared with.
  std::vector<Vector> nodal;
  Vector misses;
  std::vector<Range> ranges;
  bool is_in_region = false;
};

/// By the cell's level and place. Most of the domain stays as it is from one refinement to the next, and
/// need not be sampled again.
using ProbedCells = std::map<std::tuple<unsigned, unsigned, std::array<std::uint32_t, 3>>, CellProbe>;

/// Samples the chosen cells twice in each direction of each cell of the finest level, or as finely as a
/// budget of points allows. `known` passes from one call to the next. Collective.
Probe probe_initial_state(const Discretization &, const InitialState &, const MaterialFormulas &,
                          const Vector &state, const std::optional<Formulas> &region,
                          const std::vector<bool> &chosen, unsigned finest_level, ProbedCells &known);

} // namespace phasefield
