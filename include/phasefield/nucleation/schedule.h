#pragma once

#include <phasefield/nucleation/rate_search.h>

#include <deque>

namespace phasefield {

/// When and where the nuclei appear. It is the same on all ranks.
class NucleationSchedule {
public:
  NucleationSchedule(const NucleationParameters &, const Model &, const Domain &, double end);
  NucleationSchedule(const NucleationSchedule &) = delete;
  NucleationSchedule &operator=(const NucleationSchedule &) = delete;

  /// What a checkpoint keeps.
  struct State {
    /// The last time of `Count`, which stays when a resumed run gets a later end.
    double last_time = 0;
    /// No event up to the first is still to come, and `Rate` has been searched up to the second.
    double placed_until = -1;
    double searched_until = 0;
    long long n_placed = 0;
    /// One that the search has found, and no step has reached.
    std::optional<NucleationEvent> found;
  } state;

  /// Call it once the state is set. Returns the times of the events that are known.
  std::vector<double> begin();

  /// For a run that restarts within its last step.
  void go_back_to(double time) {
    state.searched_until = time;
    state.found.reset();
  }

  /// Searches a proposed step. Returns the time of a new event within it. Collective; throws RunError.
  std::optional<double> search(const RateSearch::Solution &);

  /// Takes the events up to a time off the schedule. Throws RunError if there is no end to them.
  std::vector<NucleationEvent> take_until(double time);

private:
  void check_pace(double time);

  const NucleationParameters &parameters;
  const Model &model;
  double end;
  Sites sites;
  RateSearch rate;
  /// About how many nuclei would fill the domain.
  double n_fitting;
  std::deque<NucleationEvent> counted;
  /// The times of the latest events.
  std::deque<double> recent;
};

} // namespace phasefield
