#pragma once

#include <phasefield/equation/dispersion.h>
#include <phasefield/equation/field_scales.h>
#include <phasefield/equation/state_operands.h>

namespace phasefield {

/// Finds the cells that hold an unstable state with a perturbation too small for the error estimates to see.
///
/// The equations are linearized at a cell's middle node, as if the state were uniform, and waves of all
/// lengths are tried. By that measure every interface is unstable too. So only the fields take part that are
/// nearly uniform in the cell, over the length sqrt(kappa / |f''|) on which an instability would form. And
/// together the cells must have room for a wave, which the top of a dissolving droplet has not.
class LocalStability {
public:
  explicit LocalStability(const Model &);

  struct UnstableCell {
    std::size_t cell;
    /// Of the fastest wave. Walls or a small domain may make the true rate lower.
    double rate;
    /// The one with the least stable wave of its own.
    std::size_t field;
  };

  /// This rank's cells that grow faster than `least_rate`. A field is nearly uniform if it varies by at most
  /// its entry of `small_changes`. Collective.
  std::vector<UnstableCell> unstable_cells(const Discretization &, double time, const Vector &state,
                                           const Vector &small_changes, double least_rate) const;

  /// Whether the linearized equations can change, so that a stable state may turn unstable.
  bool can_change() const { return dispersion.can_change(); }

private:
  struct Size {
    double shortest_edge = 0;
    double volume = 0;
  };
  Size size_of(const Domain &, const Cell &) const;

  const Model &model;
  /// It holds the entries of one cell at a time.
  mutable Dispersion dispersion;
  SourceMeans means;
  Formulas formulas;
  bool uses_position = false;
  bool uses_means = false;
  /// By tree, once asked for.
  mutable std::vector<Size> tree_sizes;
};

/// Of an array with ghosts, in one cell.
Range range_in_cell(const Space &, std::size_t cell, const Vector &ghosted);

} // namespace phasefield
