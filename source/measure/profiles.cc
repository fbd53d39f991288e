#include <phasefield/measure/profiles.h>

namespace phasefield {
namespace {

/// The number of intervals is a multiple of the first, so that the distances are round numbers.
constexpr double round_count = 100;
constexpr double max_intervals = 10'000;

} // namespace

Profiles::Profiles(const std::vector<Segment> &segments, const Domain &domain, unsigned finest_level,
                   int degree) {
  if (segments.empty())
    return;
  const PointLocator locator(domain);
  for (const Segment &segment : segments) {
    const double length = segment.length();
    const double spacing =
        std::ldexp(shortest_edge_along(segment, locator).value_or(length), -static_cast<int>(finest_level)) /
        degree;
    const auto n = static_cast<int>(std::clamp(round_count * std::ceil(length / spacing / round_count - 1e-9),
                                               round_count, max_intervals));
    Line &line = lines.emplace_back();
    for (int k = 0; k <= n; ++k) {
      const double distance = k == n ? length : length * k / n;
      const Point point = segment.at(distance);
      Vector &place = line.places.emplace_back(1, distance);
      place.insert(place.end(), point.begin(), point.begin() + domain.n_coordinates());
      line.points.push_back(locator.find(point));
    }
  }
}

std::vector<std::vector<Vector>> Profiles::sample(const Space &space,
                                                  const std::vector<const double *> &arrays) const {
  std::vector<std::vector<Vector>> tables;
  if (lines.empty())
    return tables;
  tables.reserve(lines.size());
  for (const Line &line : lines)
    tables.push_back(line.places);
  CellFields fields(space);
  CellFormula value(Expression::variable("u"), {"u"});
  for (const double *array : arrays) {
    fields.set({array});
    value.bind(fields, {});
    for (std::size_t l = 0; l < lines.size(); ++l) {
      const Vector values = values_at(value, lines[l].points);
      for (std::size_t k = 0; k < values.size(); ++k)
        tables[l][k].push_back(values[k]);
    }
  }
  return tables;
}

} // namespace phasefield
