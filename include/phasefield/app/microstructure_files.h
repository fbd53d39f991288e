#pragma once

#include <phasefield/app/simulation.h>
#include <phasefield/output/table_file.h>

namespace phasefield {

/// `grains.csv` and `nuclei.csv`, each if the input asks for it. All its functions are collective.
class MicrostructureFiles {
public:
  /// Throws InputError if a file of the user's has one of the names.
  static void check_names(const Problem &);

  /// With `kept_until`, they go on from an earlier run.
  MicrostructureFiles(Simulation &, std::optional<double> kept_until);

  void add_grains(double time, const Vector &state);
  /// Those that were placed since the last call.
  void add_nuclei();
  void sync();

private:
  Simulation &simulation;
  std::optional<TableFile> grains, nuclei;
};

/// The number of the grain at each of the points, or -1. `fields` holds the values of those in `Grains`
/// there.
Vector grain_numbers(Simulation &, const Vector &state, const std::vector<const Vector *> &fields);

} // namespace phasefield
