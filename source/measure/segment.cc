#include <phasefield/measure/segment.h>

#include <phasefield/base/parallel.h>
#include <phasefield/base/text.h>
#include <phasefield/measure/bracket.h>

namespace phasefield {
namespace {

/// No step along a segment is shorter than this share of it.
constexpr double least_step = 1e-6;
/// Nor, outside the domain, than this one.
constexpr double least_step_outside = 1e-4;

/// Calls `visit(distance, point)` in steps of `share` of the coarse cells' edges, at both ends, and on both
/// sides of each place where the segment enters or leaves the domain.
template <typename Visit>
void walk(const Segment &segment, const PointLocator &locator, double share, const Visit &visit) {
  const double length = segment.length();
  double distance = 0;
  std::optional<TreePoint> point = locator.find(segment.from);
  visit(distance, point);
  while (distance < length) {
    const double step = point ? std::max(share * locator.shortest_edge(point->tree), least_step * length)
                              : std::max(locator.shortest_edge() / 4, least_step_outside * length);
    double next = std::min(distance + step, length);
    std::optional<TreePoint> next_point = locator.find(segment.at(next));
    if (point.has_value() != next_point.has_value()) {
      for (int halving = 0; halving < 30; ++halving) {
        const double middle = (distance + next) / 2;
        const std::optional<TreePoint> found = locator.find(segment.at(middle));
        const bool is_before = found.has_value() == point.has_value();
        (is_before ? distance : next) = middle;
        (is_before ? point : next_point) = found;
      }
      visit(distance, point);
    }
    distance = next;
    point = next_point;
    visit(distance, point);
  }
}

} // namespace

Segment Segment::between_points(const Vector &coordinates) {
  const auto middle = coordinates.begin() + coordinates.size() / 2;
  Segment segment{};
  std::copy(coordinates.begin(), middle, segment.from.begin());
  std::copy(middle, coordinates.end(), segment.to.begin());
  return segment;
}

std::string refusal_of_segment(const Vector &coordinates, const Domain &domain) {
  if (domain.is_surface)
    return "follows a straight segment, which a surface does not hold; use at() or contour()";
  const int n = domain.n_coordinates();
  if (coordinates.size() != 2 * static_cast<std::size_t>(n))
    return text("has ", coordinates.size(), " coordinates, and needs ", 2 * n, ": those of two points in ", n,
                "D");
  const Segment segment = Segment::between_points(coordinates);
  if (std::any_of(coordinates.begin(), coordinates.end(), [](double value) { return std::isnan(value); }))
    return {};
  if (segment.length() == 0 || !std::isfinite(segment.length()))
    return "needs two points at a positive, finite distance";
  if (!shortest_edge_along(segment, PointLocator(domain)))
    return text("runs from ", point_text(segment.from, n), " to ", point_text(segment.to, n),
                ", and misses the domain; move its ends");
  return {};
}

Point Segment::at(double distance) const {
  const double fraction = distance > 0 ? distance / length() : 0;
  return {between(from[0], to[0], fraction), between(from[1], to[1], fraction),
          between(from[2], to[2], fraction)};
}

Vector values_at(CellFormula &formula, const std::vector<std::optional<TreePoint>> &points) {
  Vector all(points.size());
  std::vector<CellPoint> own;
  std::vector<std::size_t> numbers;
  for (std::size_t k = 0; k < points.size(); ++k)
    if (const std::optional<TreePoint> &point = points[k]; !point)
      all[k] = NAN;
    else if (const std::optional<CellPoint> found = formula.fields().find(*point)) {
      own.push_back(*found);
      numbers.push_back(k);
    }
  Vector values;
  formula.at_points(own, values);
  for (std::size_t j = 0; j < own.size(); ++j)
    all[numbers[j]] = values[j];
  parallel::sum(all);
  return all;
}

std::optional<double> shortest_edge_along(const Segment &segment, const PointLocator &locator) {
  std::optional<double> shortest;
  walk(segment, locator, 0.25, [&](double, const std::optional<TreePoint> &point) {
    if (point)
      shortest = std::min(shortest.value_or(INFINITY), locator.shortest_edge(point->tree));
  });
  return shortest;
}

SegmentSamples::SegmentSamples(const Segment &segment, const PointLocator &locator, const CellFields &fields)
    : segment(segment), locator(locator) {
  const std::vector<Cell> &cells = fields.space.cells();
  double finest_level = 0;
  for (const Cell &cell : cells)
    finest_level = std::max<double>(finest_level, cell.level);
  finest_level = parallel::max(finest_level);

  // Every rank walks in steps that suit the finest cells. The owners then thin the points out.
  std::vector<std::pair<double, std::optional<TreePoint>>> walked;
  walk(segment, locator, std::exp2(-finest_level) / (2 * std::max(fields.basis.size - 1, 2)),
       [&](double distance, const std::optional<TreePoint> &point) { walked.emplace_back(distance, point); });
  Vector is_kept(walked.size());
  const auto is_outside = [&](std::size_t k) { return k >= walked.size() || !walked[k].second; };
  for (std::size_t k = 0; k < walked.size(); ++k) {
    const std::optional<TreePoint> &point = walked[k].second;
    const std::optional<CellPoint> own = point ? fields.find(*point) : std::nullopt;
    if (!own)
      continue;
    const std::size_t spacing = std::size_t{1}
                                << (static_cast<unsigned>(finest_level) - cells[own->cell].level);
    if (k % spacing == 0 || is_outside(k - 1) || is_outside(k + 1)) {
      is_kept[k] = 1;
      points.push_back(*own);
      numbers.push_back(k);
    }
  }
  parallel::sum(is_kept);
  auto own_number = numbers.begin();
  for (std::size_t k = 0; k < walked.size(); ++k) {
    if (is_kept[k] == 0 && !(is_outside(k) && !is_outside(k - 1)))
      continue;
    if (own_number != numbers.end() && *own_number == k)
      *own_number++ = distances.size();
    distances.push_back(walked[k].first);
    is_gap.push_back(is_outside(k));
  }
}

Vector SegmentSamples::values_of(CellFormula &formula, std::size_t first, std::size_t count) const {
  const auto begin = std::lower_bound(numbers.begin(), numbers.end(), first) - numbers.begin();
  const auto end = std::lower_bound(numbers.begin(), numbers.end(), first + count) - numbers.begin();
  Vector own;
  formula.at_points({points.begin() + begin, points.begin() + end}, own);
  Vector values(count);
  for (std::size_t j = 0; j < own.size(); ++j)
    values[numbers[begin + j] - first] = own[j];
  parallel::sum(values);
  return values;
}

double SegmentSamples::last_zero(CellFormula &formula) const {
  // The search runs backwards, and evaluates ever more samples at a time.
  Vector values(distances.size());
  std::size_t first_known = values.size();
  for (std::size_t k = values.size(); k-- > 0;) {
    if (k <= first_known && first_known > 0) {
      const std::size_t count = std::min(first_known, 64 + 3 * (values.size() - first_known));
      first_known -= count;
      std::copy_n(values_of(formula, first_known, count).begin(), count, &values[first_known]);
    }
    if (is_gap[k])
      continue;
    if (values[k] == 0)
      return distances[k];
    if (k == 0 || is_gap[k - 1] || !(values[k] > 0 ? values[k - 1] < 0 : values[k] < 0 && values[k - 1] > 0))
      continue;
    Bracket bracket(distances[k - 1], values[k - 1], distances[k], values[k]);
    while (!bracket.is_done())
      bracket.narrow(values_at(formula, {locator.find(segment.at(bracket.position()))})[0]);
    return bracket.position();
  }
  return NAN;
}

} // namespace phasefield
