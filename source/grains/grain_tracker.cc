#include <phasefield/grains/grain_tracker.h>

#include <phasefield/base/errors.h>
#include <phasefield/base/text.h>

namespace phasefield {
namespace {

/// The heights at which two tails meet, over the threshold. They attract each other with about its square.
/// From the first, a grain moves if some field is clearly better. From the second, others make room for it.
constexpr double near = 2e-3;
constexpr double clearly_better = 0.3;
constexpr double urgent = 0.04;
/// Over the threshold: grains that stay below this barely pass it.
constexpr double least_height = 1.5;

using Pair = std::array<long long, 2>;

std::string names_of(const Pair &pair) {
  return text("the grains ", std::min(pair[0], pair[1]), " and ", std::max(pair[0], pair[1]));
}

/// Two counted grains that have merged, or that share a field and touch.
std::optional<Pair> touching_pair(const GrainSurvey &survey, const std::vector<GrainGraph::Edge> &edges) {
  for (const auto &[a, b, height] : edges)
    if (const GrainSurvey::Grain &first = survey.grains[a], &second = survey.grains[b];
        height > GrainSurvey::touching && first.field == second.field && first.is_counted &&
        second.is_counted)
      return Pair{first.number, second.number};
  return survey.merged;
}

/// What is below the threshold is not worth the moves of other grains.
GrainGraph among_counted(const GrainSurvey &survey, const GrainGraph &graph) {
  const auto is_counted = [&](std::size_t k) {
    return k < survey.grains.size() && survey.grains[k].is_counted;
  };
  std::vector<GrainGraph::Edge> edges;
  for (const GrainGraph::Edge &edge : graph.edges())
    if (is_counted(edge.a) && is_counted(edge.b))
      edges.push_back(edge);
  return {survey.grains.size(), edges};
}

std::string too_few_fields(const std::string &cause, std::size_t n_fields, int n_needed) {
  return text(cause, ". With these grains it needs about ", n_needed, " fields, and has ", n_fields,
              "; list more in Model/Fields and Model/Grains");
}

} // namespace

GrainTracker::GrainTracker(const GrainParameters &parameters)
    : parameters(parameters), tracked(parameters.tracked()) {}

template <typename Pointer>
std::vector<Pointer> GrainTracker::tracked_of(const std::vector<Pointer> &fields) const {
  std::vector<Pointer> chosen;
  chosen.reserve(tracked.size());
  for (const std::size_t field : tracked)
    chosen.push_back(fields[field]);
  return chosen;
}

GrainSurvey GrainTracker::unnumbered_survey(const Space &space, const std::vector<const double *> &fields) {
  if (!graph)
    graph.emplace(space);
  return {*graph, tracked_of(fields), parameters.threshold};
}

void GrainTracker::start(const Space &space, const Fields &fields, const GrainPattern *pattern) {
  GrainSurvey survey = unnumbered_survey(space, {fields.begin(), fields.end()});
  const std::vector<std::size_t> &patterned = parameters.patterned;
  if (pattern)
    survey.recognize([&](int field, std::size_t node) -> std::optional<long long> {
      const auto place = std::find(patterned.begin(), patterned.end(), tracked[field]);
      return place == patterned.end()
                 ? std::nullopt
                 : pattern->number_at(static_cast<int>(place - patterned.begin()), space.position(node));
    });
  state.next_number = pattern ? pattern->largest_number() + 1 : 1;
  survey.gather_grains(state.next_number);
  const bool has_contact = pattern && (!pattern->is_separated() || survey.merged);
  if (parameters.moved.empty()) {
    if (has_contact) {
      state.has_touched = true;
      warnings.push_back(text("some grains that share a field touch at the start, and so they are one grain. "
                              "Keeping them apart needs about ",
                              pattern->fields_needed(), " fields; list more, and name them in Model/Grains"));
    }
  } else if (const std::string lack = has_contact ? too_few_fields("grains that touch would share a field",
                                                                   patterned.size(), pattern->fields_needed())
                                                  : separate(survey, {fields});
             !lack.empty())
    throw InputError(text(parameters.moved_key.location(), ": at t = 0, ", lack));
  if (const double height = survey.highest_value();
      pattern && !parameters.moved.empty() && height < least_height * parameters.threshold)
    warnings.push_back(
        text("the fields of Model/Grains reach only ", rounded(height),
             " at the start, so their grains may be missed or measured too small; set Model/Grain "
             "threshold to half of a field's value inside a grain"));
  remember(survey);
}

GrainSurvey GrainTracker::survey(const Space &space, const std::vector<const double *> &fields) {
  GrainSurvey survey = unnumbered_survey(space, fields);
  survey.recognize(state.marks);
  survey.recognize(state.lost_marks);
  long long next_number = state.next_number;
  survey.gather_grains(next_number);
  return survey;
}

void GrainTracker::follow(const Space &space, double time, const std::vector<Fields> &states,
                          const GrainSurvey *before) {
  if (state.has_touched)
    return;
  GrainSurvey survey = unnumbered_survey(space, {states.front().begin(), states.front().end()});
  if (before)
    survey.recognize(*before);
  survey.recognize(state.marks);
  survey.gather_grains(state.next_number);
  if (parameters.moved.empty()) {
    if (const std::optional<Pair> pair = touching_pair(survey, survey.saddles())) {
      state.has_touched = true;
      warnings.push_back(text("at t = ", time, ", ", names_of(*pair),
                              " share a field and touch, so they merge; name the fields in Model/Grains, "
                              "which moves a grain to another field in time"));
    }
  } else if (const std::string lack = separate(survey, states); !lack.empty())
    throw RunError(text("at t = ", time, ", ", lack));
  remember(survey);
}

std::string GrainTracker::separate(GrainSurvey &survey, const std::vector<Fields> &states) {
  if (survey.merged)
    return names_of(*survey.merged) +
           " have merged before either could move; shorten the steps, or start them further apart";
  const std::vector<GrainGraph::Edge> saddles = survey.saddles();
  if (std::none_of(saddles.begin(), saddles.end(), [](const auto &saddle) { return saddle.weight > near; }))
    return {};

  const auto n_fields = static_cast<int>(tracked.size());
  const GrainGraph all = survey.closeness();
  const GrainGraph counted = among_counted(survey, all);
  GrainGraph::Colours colours;
  for (const GrainSurvey::Grain &grain : survey.grains)
    colours.push_back(grain.field);
  for (int field = 0; field < n_fields; ++field)
    colours.push_back(field);
  all.improve(n_fields, near, clearly_better, colours);
  // Each limit leaves some room, so that the next steps need no such search.
  for (const double limit : {urgent, GrainSurvey::touching})
    if (counted.worst(colours) > limit && !all.separate(n_fields, limit / 2, colours) &&
        !counted.separate(n_fields, limit / 2, colours))
      counted.separate(n_fields, limit, colours);

  for (std::size_t grain = 0; grain < survey.grains.size(); ++grain)
    state.n_moves += std::exchange(survey.grains[grain].field, colours[grain]) != colours[grain] ? 1 : 0;
  if (const std::optional<Pair> pair = touching_pair(survey, counted.edges()))
    return too_few_fields(names_of(*pair) + " are about to touch, and no field is free for either",
                          tracked.size(), counted.colours_needed(n_fields + 1, urgent, colours));
  for (const Fields &fields : states)
    survey.move_grains(tracked_of(fields));
  return {};
}

void GrainTracker::remember(const GrainSurvey &survey) {
  state.lost_marks = std::exchange(state.marks, survey.marks());
  std::set<long long> kept;
  for (const GrainMark &mark : state.marks)
    kept.insert(mark.number);
  state.lost_marks.erase(std::remove_if(state.lost_marks.begin(), state.lost_marks.end(),
                                        [&](const GrainMark &mark) { return kept.count(mark.number) > 0; }),
                         state.lost_marks.end());
  state.count = survey.count();
}

} // namespace phasefield
