#pragma once

#include <phasefield/equation/conserved_totals.h>
#include <phasefield/nucleation/rate_search.h>

namespace phasefield {

/// Writes nuclei into a state.
class Nucleus {
public:
  Nucleus(const NucleationParameters &, const Model &);

  /// Throws InputError if a nucleus in the mean of this state could not take its mass from within its reach.
  /// Collective.
  void check_reach(const Discretization &, const Vector &state) const;

  /// Collective; throws RunError.
  void place(const Discretization &, const ConservedTotals &, const NucleationEvent &, Vector &state);

  /// The first of each kind, by a word for the kind.
  std::map<std::string, std::string> warnings;

private:
  /// This rank's nodes within the reach, and their distances from the centre.
  struct Ball {
    std::vector<int> nodes;
    Vector distances;
    std::string description;
  };
  /// The field that each name in the formulas stands for. A new grain goes to a field that is free.
  std::vector<std::size_t> choose_fields(const Discretization &, const Ball &, const Vector &state) const;
  /// Takes what the nucleus has added to a conserved field out of the rest of the ball.
  void keep_masses(const Discretization &, const ConservedTotals &, const Ball &, const Vector &before,
                   Vector &state);
  void judge_depletion(const Discretization &, const Ball &, std::size_t field, const Vector &before,
                       const Vector &placed, const Vector &after);

  const NucleationParameters &parameters;
  const Model &model;
  Formulas values;
};

} // namespace phasefield
