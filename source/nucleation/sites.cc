#include <phasefield/nucleation/sites.h>

#include <phasefield/model/randomness.h>
#include <phasefield/space/reference_cell.h>

namespace phasefield {
namespace {

/// The density of a curved cell may be so much higher between the points at which it is sampled.
constexpr double density_margin = 1.25;

} // namespace

Sites::Sites(const Domain &domain) : domain(domain), locator(domain) {
  if (!domain.is_surface) {
    for (int d = 0; d < domain.dimension; ++d)
      total *= domain.bounds.upper[d] - domain.bounds.lower[d];
    return;
  }
  total = 0;
  for (std::uint32_t tree = 0; tree < domain.trees.size(); ++tree) {
    double largest = 0;
    for (const Point &unit : tensor_points({0, 0.25, 0.5, 0.75, 1}, 2))
      largest = std::max(largest, area_density({tree, unit}));
    sums.push_back(total += density_margin * largest);
  }
}

double Sites::area_density(const TreePoint &point) const {
  constexpr double spacing = 1e-6;
  const Cell cell{point.tree, 0, {}};
  std::array<Point, 2> tangents{};
  for (int d = 0; d < 2; ++d) {
    Point beside = point.unit;
    beside[d] += beside[d] > 0.5 ? -spacing : spacing;
    tangents[d] = difference(domain.position(cell, beside), domain.position(cell, point.unit));
  }
  return length(cross(tangents[0], tangents[1])) / (spacing * spacing);
}

std::optional<Sites::Site> Sites::draw(std::uint64_t bits) const {
  const auto uniform = [&] { return unit_interval(bits = split_mix(bits, 0)); };
  if (domain.is_surface) {
    const double height = total * uniform();
    const auto sum = std::lower_bound(sums.begin(), sums.end(), height);
    const TreePoint point{static_cast<std::uint32_t>(sum - sums.begin()), {uniform(), uniform(), 0}};
    if (*sum - height > area_density(point))
      return {};
    return Site{domain.position({point.tree, 0, {}}, point.unit), point};
  }
  Point position = domain.bounds.lower;
  for (int d = 0; d < domain.dimension; ++d)
    position[d] = between(domain.bounds.lower[d], domain.bounds.upper[d], uniform());
  const std::optional<TreePoint> found = locator.find(position);
  return found ? std::optional(Site{position, *found}) : std::nullopt;
}

} // namespace phasefield
