#pragma once

#include <phasefield/equation/discretization.h>
#include <phasefield/equation/formulas.h>
#include <phasefield/model/randomness.h>

namespace phasefield {

/// The fields at t = 0, at any points.
class InitialState {
public:
  /// Reads the data files. Collective; throws InputError.
  InitialState(const Model &, const Domain &);

  /// Throws InputError, on this rank alone, for a value that is not finite.
  void evaluate(std::size_t field, const std::array<Vector, 3> &coordinates, double *values) const;

  /// With zero for the chemical potentials. Collective.
  Vector on(const Discretization &) const;

private:
  struct Start {
    Formulas formula;
    /// `noise`, `data` and `voronoi`.
    std::array<std::function<double(const Point &)>, 3> inputs;
  };

  const Model &model;
  const Domain &domain;
  std::optional<VoronoiGrains> grains;
  std::vector<Start> starts;
};

/// Overwrites the fields with their exact solutions.
void set_exact_solution(const Discretization &, double time, Vector &state);

} // namespace phasefield
