#pragma once

#include <phasefield/equation/discretization.h>
#include <phasefield/equation/formulas.h>
#include <phasefield/formula/interval.h>
#include <phasefield/nucleation/nucleation_parameters.h>
#include <phasefield/nucleation/sites.h>

namespace phasefield {

struct NucleationEvent {
  double time;
  Point position;
};

/// The events of `Nucleation/Rate`, by thinning.
///
/// The seed fixes a Poisson process of density 1 in position, time and a further coordinate, the height. A
/// point of it is an event if its height is below the rate there and then. So the mesh, the steps and the
/// ranks can change an event only through the error of the rate.
class RateSearch {
public:
  RateSearch(const NucleationParameters &, const Model &, const Sites &, double end);

  /// A solution, as the polynomial through some levels, of which the last two are the ends of a step.
  struct Solution {
    const Discretization &discretization;
    std::vector<double> times;
    std::vector<const Vector *> levels;
  };
  /// The first event after `from`, and up to `to`. Collective; throws RunError.
  std::optional<NucleationEvent> first_event(const Solution &, double from, double to) const;

private:
  struct Candidate {
    double time;
    double height;
    Sites::Site site;
  };
  /// In the order of time: all up to the bound, and some above.
  std::vector<Candidate> candidates(double from, double to, double bound) const;
  Vector rates_at(const Solution &, const std::vector<Candidate> &) const;
  double bound_in(const Solution &, double from, double to) const;
  /// Throws RunError unless it is finite, or past the end.
  double checked(double rate, double time, const Point &) const;

  const NucleationParameters &parameters;
  const Model &model;
  const Sites &sites;
  double end;
  Formulas rate;
  IntervalProgram enclosure;
};

} // namespace phasefield
