#include <phasefield/nucleation/rate_search.h>

#include <phasefield/base/errors.h>
#include <phasefield/base/parallel.h>
#include <phasefield/base/text.h>
#include <phasefield/equation/field_scales.h>
#include <phasefield/measure/cell_fields.h>
#include <phasefield/model/randomness.h>
#include <phasefield/scheme/weights.h>

namespace phasefield {
namespace {

/// The mean number of points in a bin, which is a layer of heights during a span of time.
constexpr double points_per_bin = 8;
/// Layers that have had fewer points than this since t = 0 are left out.
constexpr double negligible_points = 1e-12;
/// So many points are tested together. They are also worth testing where the rate is only possibly high.
constexpr double points_per_batch = 2048;
constexpr int most_batches = 5000;
/// Between the nodes and the ends of a step, the rate may be so much higher.
constexpr double margin = 2;

std::vector<std::string> input_names(const Model &model) {
  std::vector<std::string> names = model.field_names();
  names.insert(names.begin(), {"x", "y", "z", "t"});
  return names;
}

} // namespace

RateSearch::RateSearch(const NucleationParameters &parameters, const Model &model, const Sites &sites,
                       double end)
    : parameters(parameters), model(model), sites(sites), end(end),
      rate({parameters.rate.value_or(0)}, model.field_names()),
      enclosure({parameters.rate.value_or(0)}, input_names(model)) {}

double RateSearch::checked(double value, double time, const Point &position) const {
  if (!std::isfinite(value) && value != -std::numeric_limits<double>::infinity() && time <= end)
    throw RunError(text(parameters.rate_key.location(), ": is not finite at t = ", time, " and ",
                        point_text(position, model.n_coordinates()), "; guard the formula with if()"));
  return std::isfinite(value) ? value : 0;
}

double RateSearch::bound_in(const Solution &solution, double from, double to) const {
  const Discretization &discretization = solution.discretization;
  const Space &space = discretization.space;
  const Box &box = space.domain().bounds;
  std::vector<Range> ranges(model.fields.size());
  double sampled = 0;
  Vector values(space.size());
  for (std::size_t k = solution.levels.size() - 2; k < solution.levels.size(); ++k) {
    const double time = std::clamp(solution.times[k], from, to);
    rate.evaluate(space.coordinates(), time, discretization.fields(*solution.levels[k]), {values.data()});
    parallel::together([&] {
      for (std::size_t i = 0; i < values.size(); ++i)
        sampled = std::max(sampled, checked(values[i], time, space.position(i)));
    });
    const std::vector<Range> own = field_ranges(discretization, *solution.levels[k]);
    std::transform(own.begin(), own.end(), ranges.begin(), ranges.begin(), std::mem_fn(&Range::including));
  }
  std::vector<Interval> inputs{
      {box.lower[0], box.upper[0]}, {box.lower[1], box.upper[1]}, {box.lower[2], box.upper[2]}, {from, to}};
  for (const Range &range : ranges)
    inputs.push_back({range.lowest, range.highest});
  const double possible = enclosure.evaluate(inputs)[enclosure.outputs().front()].highest;
  const double affordable = points_per_batch / (sites.measure() * (to - from));
  return std::max(margin * parallel::max(sampled), std::min(affordable, margin * possible));
}

auto RateSearch::candidates(double from, double to, double bound) const -> std::vector<Candidate> {
  std::vector<Candidate> found;
  // Each layer holds the heights from a power of 2 to the next.
  for (int layer = std::ilogb(bound); std::ldexp(sites.measure() * to, layer) > negligible_points; --layer) {
    const double lowest = std::ldexp(1., layer);
    const double span = points_per_bin / (sites.measure() * lowest);
    for (auto bin = static_cast<std::uint64_t>(from / span); static_cast<double>(bin) * span <= to; ++bin) {
      std::uint64_t bits = split_mix(split_mix(split_mix(model.seed, 4), layer), bin);
      const auto uniform = [&] { return unit_interval(bits = split_mix(bits, 0)); };
      for (double share = 0; (share -= std::log1p(-uniform()) / points_per_bin) < 1;) {
        const double time = (static_cast<double>(bin) + share) * span;
        const double height = lowest * (1 + uniform());
        if (time > from && time <= to)
          if (const auto site = sites.draw(split_mix(bits, 1)))
            found.push_back({time, height, *site});
      }
    }
  }
  std::sort(found.begin(), found.end(), [](const auto &a, const auto &b) { return a.time < b.time; });
  return found;
}

Vector RateSearch::rates_at(const Solution &solution, const std::vector<Candidate> &points) const {
  const Discretization &discretization = solution.discretization;
  const std::size_t n_fields = model.fields.size(), n_levels = solution.levels.size();
  std::vector<std::size_t> used;
  std::vector<const double *> arrays;
  std::vector<CellFields::Operand> operands;
  for (std::size_t f = 0; f < n_fields; ++f)
    for (std::size_t k = 0; k < n_levels && rate.uses(f); ++k) {
      operands.push_back({arrays.size(), {}});
      arrays.push_back(discretization.field(*solution.levels[k], f));
      used.push_back(f);
    }
  Vector values(points.size() * n_fields);
  if (!arrays.empty()) {
    CellFields cells(discretization.space);
    cells.set(arrays);
    Vector at_levels(arrays.size());
    for (std::size_t p = 0; p < points.size(); ++p)
      if (const std::optional<CellPoint> point = cells.find(points[p].site.in_tree)) {
        cells.at_point(*point, operands, at_levels.data());
        const std::vector<double> weights = value_weights(solution.times, points[p].time);
        for (std::size_t a = 0; a < arrays.size(); ++a)
          values[p * n_fields + used[a]] += weights[a % n_levels] * at_levels[a];
      }
    parallel::sum(values);
  }

  Vector rates(points.size());
  std::vector<const double *> fields(n_fields);
  for (std::size_t p = 0; p < points.size(); ++p) {
    const Point &position = points[p].site.position;
    for (std::size_t f = 0; f < n_fields; ++f)
      fields[f] = &values[p * n_fields + f];
    rate.evaluate({Vector{position[0]}, Vector{position[1]}, Vector{position[2]}}, points[p].time, fields,
                  {&rates[p]});
    rates[p] = checked(rates[p], points[p].time, position);
  }
  return rates;
}

std::optional<NucleationEvent> RateSearch::first_event(const Solution &solution, double from,
                                                       double to) const {
  double bound = bound_in(solution, from, to);
  for (int batch = 0; from < to && bound > 0; ++batch) {
    const double span = points_per_batch / (sites.measure() * bound);
    if (batch == most_batches || !(span > 1e-10 * from))
      throw RunError(text(parameters.rate_key.location(), ": reaches about ", rounded(bound / margin),
                          " at t = ", from,
                          ", which is too high to follow; lower it, or spread it over a larger region"));
    const double until = std::min(to, from + span);
    const std::vector<Candidate> points = candidates(from, until, bound);
    const Vector rates = points.empty() ? Vector() : rates_at(solution, points);
    if (const auto highest = std::max_element(rates.begin(), rates.end());
        highest != rates.end() && *highest > bound) {
      bound = margin * *highest;
      continue;
    }
    for (std::size_t p = 0; p < points.size(); ++p)
      if (points[p].height < rates[p])
        return NucleationEvent{points[p].time, points[p].site.position};
    from = until;
  }
  return {};
}

} // namespace phasefield
