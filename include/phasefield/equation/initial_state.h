#pragma once

#include <phasefield/data/remarks.h>
#include <phasefield/equation/discretization.h>
#include <phasefield/equation/formulas.h>
#include <phasefield/formula/interval.h>
#include <phasefield/grains/grain_pattern.h>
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

  struct Report {
    std::vector<Remarks> files;
    /// Each table's place in the model's, and the arguments that it gets on this rank.
    std::vector<std::pair<std::size_t, Interval>> table_arguments;
  };
  Report report(const Discretization &) const;

  /// Null if no field uses `voronoi`.
  std::shared_ptr<const GrainPattern> grains;

private:
  struct Start {
    Formulas formula;
    /// `noise`, `data` and `voronoi`.
    std::array<std::function<double(const Point &)>, 3> inputs;
  };

  void evaluate(std::size_t field, const Formulas &, const std::array<Vector, 3> &coordinates,
                double *values) const;

  const Model &model;
  const Domain &domain;
  std::vector<Start> starts;
  std::vector<Remarks> remarks;
};

/// Overwrites the fields with their exact solutions.
void set_exact_solution(const Discretization &, double time, Vector &state);

} // namespace phasefield
