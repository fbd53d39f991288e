#pragma once

#include <phasefield/equation/discretization.h>
#include <phasefield/equation/field_scales.h>
#include <phasefield/equation/formulas.h>

namespace phasefield {

/// Tells where a wall that holds a value needs the finest cells. The functions set those nodes' marks to 1.
class HeldWalls {
public:
  explicit HeldWalls(const Model &);

  /// A Cahn-Hilliard field's condition is a constraint that depends on the cell's size, so its cells must not
  /// change during a run.
  void mark_constraints(const Discretization &, Vector &marks) const;
  bool has_constraints() const { return !constraints.empty(); }

  /// Where a held value differs from the state by more than a share of the field's scale. On a coarse cell,
  /// setting it would move a whole layer of the field.
  void mark_jumps(const Discretization &, const FieldScales &, double share, double time, const Vector &state,
                  Vector &marks) const;

private:
  struct Wall {
    std::size_t field;
    const BoundaryData::Entry *entry;
    Formulas value;
  };
  std::vector<const BoundaryData::Entry *> constraints;
  std::vector<Wall> others;
};

} // namespace phasefield
