#pragma once

#include <phasefield/equation/field_scales.h>
#include <phasefield/model/phases.h>
#include <phasefield/time/history.h>

namespace phasefield {

/// Compares the `pinning_force` with the forces that move the interfaces during a run. Those fall as a
/// pattern coarsens, until even a mesh that resolves the profile holds it. Its functions are collective.
class PinningCheck {
public:
  struct Finding {
    std::string description;
    unsigned more_levels;
  };

  /// Sets the interfaces of each field, and the size of the finest cells.
  void expect(const Discretization &, const std::vector<std::optional<Phases>> &, double cell_size);

  /// The force of curvature, from the interfaces' area and the volume of the lesser phase.
  std::optional<Finding> observe_curvature(const Discretization &, double time, const Vector &state) const;

  /// In a domain too thin for curvature, the force is the energy that the last step released for its
  /// distance.
  std::optional<Finding> observe_step(const Discretization &, const FieldScales &, const History<Vector> &,
                                      double free_energy);

private:
  struct Interfaces {
    std::size_t field;
    double low;
    double high;
    double width;
    double kappa;
    /// With the present cells, and with cells half as wide.
    std::array<double, 2> pinning_forces;
  };
  static double area(const Discretization &, const Interfaces &, const Vector &state);

  std::vector<Interfaces> expected;
  std::optional<double> last_energy;
  /// In widths: how far the interfaces have moved under a force weaker than that of the mesh.
  double drift = 0;
};

} // namespace phasefield
