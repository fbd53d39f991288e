#pragma once

#include <phasefield/grains/grain_pattern.h>
#include <phasefield/grains/grain_survey.h>

namespace phasefield {

/// Follows the grains from step to step, and keeps those of one field apart. Without `Model/Grains` it only
/// watches those of a pattern, until two touch. All its functions are collective.
class GrainTracker {
public:
  /// All the fields of the model in one state.
  using Fields = std::vector<double *>;

  explicit GrainTracker(const GrainParameters &);

  /// Call it before the mesh changes.
  void detach() { graph.reset(); }

  /// Numbers the grains at the start, as the pattern does if there is one. Throws InputError if there are too
  /// few fields.
  void start(const Space &, const Fields &, const GrainPattern *);
  /// Finds the grains again in the first of the states, and moves them alike in all. Throws RunError if there
  /// are too few fields. A nucleus may cut grains into pieces, so after one it needs a survey from before.
  void follow(const Space &, double time, const std::vector<Fields> &states, const GrainSurvey *before);

  /// Of a state within the last step.
  GrainSurvey survey(const Space &, const std::vector<const double *> &fields);

  /// For a run that restarts from such a state.
  void go_back(const Space &space, const std::vector<const double *> &fields) {
    remember(survey(space, fields));
  }

  /// What a checkpoint keeps.
  struct State {
    std::vector<GrainMark> marks;
    /// Of the grains that the last step has lost.
    std::vector<GrainMark> lost_marks;
    long long next_number = 1;
    long long n_moves = 0;
    /// Of the grains after the last step.
    std::size_t count = 0;
    bool has_touched = false;
  } state;

  /// For the log, each given once.
  std::vector<std::string> warnings;

private:
  GrainSurvey unnumbered_survey(const Space &, const std::vector<const double *> &fields);
  /// Returns what says that there are too few fields, or nothing.
  std::string separate(GrainSurvey &, const std::vector<Fields> &states);
  void remember(const GrainSurvey &);
  template <typename Pointer>
  std::vector<Pointer> tracked_of(const std::vector<Pointer> &fields) const;

  const GrainParameters &parameters;
  const std::vector<std::size_t> &tracked;
  std::optional<NodeGraph> graph;
};

} // namespace phasefield
