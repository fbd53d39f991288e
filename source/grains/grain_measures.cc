#include <phasefield/grains/grain_survey.h>

#include <phasefield/base/parallel.h>

namespace phasefield {
namespace {

constexpr int none = Watershed::none;
/// Of the threshold: the sum of the fields rises by this much while a node goes from empty to filled.
constexpr double filling_width = 0.8;

} // namespace

template <typename Visit>
void GrainSurvey::for_each_share(const Visit &visit) const {
  std::vector<std::pair<int, double>> present;
  for (std::size_t i = 0; i < graph.space.size(); ++i) {
    present.clear();
    double sum = 0, squares = 0;
    for (std::size_t f = 0; f < watershed.values.size(); ++f) {
      const double value = watershed.values[f][i] / threshold;
      sum += std::max(value, 0.);
      if (const int grain = grain_at(f, i); grain != none && grains[grain].is_counted)
        squares += present.emplace_back(grain, value * value).second;
    }
    const double rise = std::clamp(0.5 + (sum - 1) / filling_width, 0., 1.);
    const double filled = graph.space.mass()[i] * rise * rise * (3 - 2 * rise);
    for (const auto &[grain, square] : present)
      visit(grain, i, filled * square / squares);
  }
}

void GrainSurvey::count_neighbours(std::vector<Measures> &measures) const {
  std::vector<int> largest_at(graph.size(), none);
  for (std::size_t i = 0; i < graph.size(); ++i) {
    double sum = 0, largest = 0;
    for (std::size_t f = 0; f < watershed.values.size(); ++f) {
      const double value = watershed.values[f][i];
      sum += std::max(value, 0.);
      if (const int grain = grain_at(f, i); grain != none && grains[grain].is_counted && value > largest)
        std::tie(largest_at[i], largest) = std::pair(grain, value);
    }
    if (sum < threshold)
      largest_at[i] = none;
  }
  std::vector<GrainGraph::Edge> contacts;
  for (std::size_t i = 0; i < graph.size(); ++i)
    for (const int j : graph.around(i))
      if (largest_at[i] != none && largest_at[i] < largest_at[j])
        contacts.push_back({largest_at[i], largest_at[j], 1});
  keep_heaviest(contacts);
  contacts = parallel::concatenated(contacts);
  keep_heaviest(contacts);
  for (const GrainGraph::Edge &contact : contacts) {
    ++measures[contact.a].n_neighbours;
    ++measures[contact.b].n_neighbours;
  }
}

std::vector<GrainSurvey::Measures> GrainSurvey::measure() const {
  const Space &space = graph.space;
  const Domain &domain = space.domain();
  const Point sides = difference(domain.bounds.upper, domain.bounds.lower);
  std::vector<Measures> measures(grains.size());

  // In a periodic direction, the mean angle round the period tells which images of the nodes lie together.
  Vector waves(6 * grains.size());
  for_each_share([&](std::size_t grain, std::size_t node, double volume) {
    for (std::size_t d = 0; d < 3; ++d)
      if (domain.periodic[d] && volume > space.mass()[node] / 10) {
        const double angle = 2 * M_PI * space.coordinates()[d][node] / sides[d];
        waves[6 * grain + 2 * d] += volume * std::sin(angle);
        waves[6 * grain + 2 * d + 1] += volume * std::cos(angle);
      }
  });
  parallel::sum(waves);
  for (std::size_t grain = 0; grain < grains.size(); ++grain)
    for (std::size_t d = 0; d < 3; ++d)
      measures[grain].center[d] =
          sides[d] * std::atan2(waves[6 * grain + 2 * d], waves[6 * grain + 2 * d + 1]) / (2 * M_PI);

  Vector moments(4 * grains.size());
  for_each_share([&](std::size_t grain, std::size_t node, double volume) {
    moments[4 * grain + 3] += volume;
    for (int d = 0; d < 3; ++d) {
      const double offset = space.coordinates()[d][node] - measures[grain].center[d];
      moments[4 * grain + d] +=
          volume * (offset - (domain.periodic[d] ? sides[d] * std::nearbyint(offset / sides[d]) : 0));
    }
  });
  parallel::sum(moments);
  for (std::size_t grain = 0; grain < grains.size(); ++grain) {
    Measures &own = measures[grain];
    own.volume = moments[4 * grain + 3];
    for (int d = 0; d < 3 && own.volume > 0; ++d) {
      own.center[d] += moments[4 * grain + d] / own.volume;
      if (domain.periodic[d])
        own.center[d] -= sides[d] * std::floor((own.center[d] - domain.bounds.lower[d]) / sides[d]);
    }
  }
  count_neighbours(measures);
  return measures;
}

} // namespace phasefield
