#include <phasefield/nucleation/schedule.h>

#include <phasefield/base/errors.h>
#include <phasefield/base/text.h>
#include <phasefield/model/randomness.h>

namespace phasefield {
namespace {

/// A run stops if the pace of so many events would bring the second number by its end, and the nuclei so far
/// could have filled the domain the third number of times.
constexpr std::size_t n_recent = 100;
constexpr double endless_events = 1e6;
constexpr double most_fillings = 10;

} // namespace

NucleationSchedule::NucleationSchedule(const NucleationParameters &parameters, const Model &model,
                                       const Domain &domain, double end)
    : parameters(parameters), model(model), end(end), sites(domain), rate(parameters, model, sites, end),
      n_fitting(sites.measure() / std::pow(parameters.reach, domain.dimension)) {
  state.last_time = parameters.rate ? 0 : parameters.during[1];
}

std::vector<double> NucleationSchedule::begin() {
  for (std::size_t k = 0; k < parameters.count; ++k) {
    const std::uint64_t bits = split_mix(split_mix(model.seed, 3), k);
    std::optional<Sites::Site> site;
    for (std::uint64_t attempt = 1; !site; ++attempt)
      site = sites.draw(split_mix(bits, attempt));
    if (const double time = between(parameters.during[0], state.last_time, unit_interval(bits));
        time > state.placed_until)
      counted.push_back({time, site->position});
  }
  std::stable_sort(counted.begin(), counted.end(),
                   [](const auto &a, const auto &b) { return a.time < b.time; });
  std::vector<double> times;
  for (const NucleationEvent &event : counted)
    if (times.empty() || event.time > times.back())
      times.push_back(event.time);
  if (state.found)
    times.push_back(state.found->time);
  return times;
}

std::optional<double> NucleationSchedule::search(const RateSearch::Solution &solution) {
  const double from = std::max(state.searched_until, parameters.during[0]);
  const double to = std::min(solution.times.back(), parameters.during[1]);
  if (!parameters.rate || state.found || from >= to)
    return {};
  state.found = rate.first_event(solution, from, to);
  state.searched_until = state.found ? state.found->time : to;
  return state.found ? std::optional(state.searched_until) : std::nullopt;
}

std::vector<NucleationEvent> NucleationSchedule::take_until(double time) {
  std::vector<NucleationEvent> due;
  for (; !counted.empty() && counted.front().time <= time; counted.pop_front())
    due.push_back(counted.front());
  if (state.found && state.found->time <= time) {
    due.push_back(*state.found);
    state.found.reset();
    check_pace(time);
  }
  if (!due.empty())
    state.placed_until = time;
  state.n_placed += static_cast<long long>(due.size());
  return due;
}

void NucleationSchedule::check_pace(double time) {
  recent.push_back(time);
  if (recent.size() <= n_recent)
    return;
  recent.pop_front();
  const double to_come = n_recent * (std::min(end, parameters.during[1]) - time) / (time - recent.front());
  if (to_come > endless_events && static_cast<double>(state.n_placed) > most_fillings * n_fitting)
    throw RunError(text(parameters.rate_key.location(), ": has given ", state.n_placed,
                        " nuclei by t = ", time, ", and would give about ", rounded(to_come),
                        " more; check its units, and make it fall where a nucleus has appeared"));
}

} // namespace phasefield
