#include <phasefield/measure/point_locator.h>

#include <phasefield/space/reference_cell.h>

#include <deal.II/numerics/rtree.h>

namespace phasefield {
namespace {

/// Of a coarse cell's size: by how much a point may miss it.
constexpr double rounding = 1e-9;
constexpr double miss_of_curved_cell = 1e-4;
/// The curved wall of a mesh file only approximates the true one.
constexpr double miss_of_approximate_wall = 5e-3;
constexpr double miss_of_surface = 0.05;
/// A curved cell may bulge by this share of its size between the points that give its bounding box.
constexpr double bulge = 0.15;

struct Projection {
  Point unit;
  double distance;
};

/// The Gauss-Newton method for the nearest point of a coarse cell.
Projection project(const Domain &domain, std::uint32_t tree, const Point &point) {
  const bool is_affine = domain.trees[tree].is_rectangular;
  const double spacing = is_affine ? 0.5 : 1e-6;
  const auto position = [&](const Point &unit) { return domain.position({tree, 0, {}}, unit); };
  Point unit{};
  std::fill_n(unit.begin(), domain.dimension, 0.5);
  for (int iteration = 0; iteration < (is_affine ? 1 : 30); ++iteration) {
    const Point here = position(unit);
    std::array<Point, 3> tangents{};
    for (int d = 0; d < domain.dimension; ++d) {
      const double step = unit[d] > 0.5 ? -spacing : spacing;
      Point beside = unit;
      beside[d] += step;
      add_multiple(tangents[d], 1 / step, difference(position(beside), here));
    }
    const std::array<Point, 3> duals = dual_basis(tangents, domain.dimension);
    const Point before = unit;
    for (int d = 0; d < domain.dimension; ++d)
      if (const double step = dot(duals[d], difference(point, here)); std::isfinite(step))
        unit[d] = std::clamp(unit[d] + step, 0., 1.);
    if (length(difference(unit, before)) < 1e-13)
      break;
  }
  return {unit, length(difference(position(unit), point))};
}

dealii::Point<3> as_dealii(const Point &point) {
  return {point[0], point[1], point[2]};
}

} // namespace

struct PointLocator::Index {
  using Leaf = std::pair<dealii::BoundingBox<3>, std::uint32_t>;
  dealii::RTree<Leaf> boxes;
  std::vector<double> sizes;
};

PointLocator::PointLocator(const Domain &domain) : domain(domain) {
  auto made = std::make_shared<Index>();
  std::vector<Index::Leaf> leaves;
  const std::vector<Point> samples = tensor_points({0, 0.5, 1}, domain.dimension);
  for (std::uint32_t tree = 0; tree < domain.trees.size(); ++tree) {
    Box box = empty_box();
    for (const Point &unit : samples)
      extend(box, domain.position({tree, 0, {}}, unit));
    const double size = made->sizes.emplace_back(diagonal(box));
    const double margin = size * (domain.trees[tree].is_rectangular && !domain.is_surface ? rounding : bulge);
    add_multiple(box.lower, -margin, {1, 1, 1});
    add_multiple(box.upper, margin, {1, 1, 1});
    leaves.emplace_back(dealii::BoundingBox<3>({as_dealii(box.lower), as_dealii(box.upper)}), tree);
    const std::vector<double> lengths = domain.edge_lengths(tree);
    shortest_edges.push_back(*std::min_element(lengths.begin(), lengths.end()));
  }
  shortest_of_all = *std::min_element(shortest_edges.begin(), shortest_edges.end());
  made->boxes = dealii::RTree<Index::Leaf>(leaves.begin(), leaves.end());
  index = std::move(made);
}

std::optional<TreePoint> PointLocator::find(Point point) const {
  for (int d = 0; d < 3; ++d) {
    const double lower = domain.bounds.lower[d];
    const double period = domain.bounds.upper[d] - lower;
    if (d >= domain.n_coordinates())
      point[d] = lower;
    else if (!std::isfinite(point[d]))
      return {};
    else if (domain.periodic[d] && (point[d] < lower || point[d] > lower + period))
      point[d] -= period * std::floor((point[d] - lower) / period);
  }
  std::vector<Index::Leaf> candidates;
  index->boxes.query(boost::geometry::index::intersects(as_dealii(point)), std::back_inserter(candidates));
  std::optional<TreePoint> nearest;
  double least_distance = std::numeric_limits<double>::infinity();
  for (const auto &[box, tree] : candidates) {
    const auto [unit, distance] = project(domain, tree, point);
    const double allowed = domain.is_surface                   ? miss_of_surface
                           : domain.trees[tree].is_rectangular ? rounding
                           : domain.trees[tree].is_curved()    ? miss_of_approximate_wall
                                                               : miss_of_curved_cell;
    if (distance <= allowed * index->sizes[tree] && distance < least_distance) {
      least_distance = distance;
      nearest = {tree, unit};
    }
    if (distance <= 1e-3 * rounding * index->sizes[tree])
      break;
  }
  return nearest;
}

std::array<Point, 3> dual_basis(const std::array<Point, 3> &tangents, int dimension) {
  std::array<Point, 3> duals{};
  if (dimension == 1) {
    add_multiple(duals[0], 1 / dot(tangents[0], tangents[0]), tangents[0]);
    return duals;
  }
  const Point normal = cross(tangents[0], tangents[1]);
  const Point &third = dimension == 2 ? normal : tangents[2];
  const double factor = 1 / dot(normal, third);
  add_multiple(duals[0], factor, cross(tangents[1], third));
  add_multiple(duals[1], factor, cross(third, tangents[0]));
  if (dimension == 3)
    add_multiple(duals[2], factor, normal);
  return duals;
}

} // namespace phasefield
