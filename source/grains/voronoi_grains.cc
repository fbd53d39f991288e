#include <phasefield/grains/grain_pattern.h>

#include <phasefield/model/randomness.h>

namespace phasefield {
namespace {

/// For finding neighbours: the voxels for each grain, by dimension, and their limit.
constexpr std::array<double, 3> voxels_per_grain{4096, 1024, 4096};
constexpr double most_voxels = 4e6;
/// The voxels along the side of a block, for which the centres that might be nearest are chosen together.
constexpr int block_size = 8;
/// The voxels may miss a sharp corner of a grain.
constexpr double radius_margin = 1.25;

LabelGrid empty_grid(std::size_t n_grains, const DomainExtent &extent) {
  const Point sides = difference(extent.bounds.upper, extent.bounds.lower);
  const int dimension = std::min(extent.n_coordinates, is_planar(extent.bounds) ? 2 : 3);
  double volume = 1 / std::min(static_cast<double>(n_grains) * voxels_per_grain[dimension - 1], most_voxels);
  for (int d = 0; d < dimension; ++d)
    volume *= sides[d] > 0 ? sides[d] : diagonal(extent.bounds);
  LabelGrid::Index shape{1, 1, 1};
  for (int d = 0; d < dimension; ++d)
    shape[d] = static_cast<int>(std::clamp(sides[d] / std::pow(volume, 1. / dimension), 1., most_voxels));
  return {shape, extent.bounds, extent.periodic};
}

class VoronoiGrains final : public GrainPattern {
public:
  VoronoiGrains(const GrainParameters &parameters, std::uint64_t seed, const DomainExtent &extent)
      : GrainPattern(parameters), bounds(extent.bounds), periodic(extent.periodic),
        radii(parameters.n_voronoi), sites(n_fields) {
    scatter_centers(seed, parameters.n_voronoi);
    LabelGrid grid = empty_grid(centers.size(), extent);
    fill(grid);
    graph = grid.graph(centers.size());
    if (!parameters.moved.empty() || !is_separated())
      graph->spread(n_fields, owners);
    find_faces();
  }

  double signed_distance(int field, const Point &point) const override {
    const auto [site, distance] = nearest_site(field, point);
    return distance < 0 ? distance : std::min(depth(*site, point, field), diagonal(bounds));
  }

  std::optional<long long> number_at(int field, const Point &point) const override {
    const auto [site, distance] = nearest_site(field, point);
    return distance > 0 ? std::optional(site->grain + 1) : std::nullopt;
  }

  long long largest_number() const override { return static_cast<long long>(centers.size()); }

private:
  /// A centre, or a periodic image of one.
  struct Site {
    Point position;
    int grain;
  };
  /// The plane halfway to another site.
  struct Face {
    Point normal;
    double distance;
    int other_field;
  };

  double distance_between(const Point &a, const Point &b) const {
    return periodic_distance(a, b, bounds, periodic);
  }

  /// Each grain first goes to the field whose centres are furthest from it.
  void scatter_centers(std::uint64_t seed, std::size_t n_grains) {
    std::uint64_t bits = split_mix(seed, 1);
    for (std::size_t grain = 0; grain < n_grains; ++grain) {
      Point center{};
      for (int d = 0; d < 3; ++d) {
        bits = split_mix(bits, 0);
        center[d] = between(bounds.lower[d], bounds.upper[d], unit_interval(bits));
      }
      std::vector<double> nearest(n_fields, std::numeric_limits<double>::infinity());
      for (std::size_t other = 0; other < grain; ++other)
        nearest[owners[other]] = std::min(nearest[owners[other]], distance_between(center, centers[other]));
      centers.push_back(center);
      owners.push_back(static_cast<int>(std::max_element(nearest.begin(), nearest.end()) - nearest.begin()));
    }
  }

  /// It also finds the radii.
  void fill(LabelGrid &grid) {
    const double voxel = length(grid.spacing);
    std::vector<double> distances(centers.size());
    grid.for_each_voxel([&](const LabelGrid::Index &first) {
      if (first[0] % block_size != 0 || first[1] % block_size != 0 || first[2] % block_size != 0)
        return;
      for (std::size_t grain = 0; grain < centers.size(); ++grain)
        distances[grain] = distance_between(grid.center(first), centers[grain]);
      const double limit = *std::min_element(distances.begin(), distances.end()) + 2 * block_size * voxel;
      std::vector<int> candidates;
      for (std::size_t grain = 0; grain < centers.size(); ++grain)
        if (distances[grain] <= limit)
          candidates.push_back(static_cast<int>(grain));
      for (int k = first[2]; k < std::min(first[2] + block_size, grid.shape[2]); ++k)
        for (int j = first[1]; j < std::min(first[1] + block_size, grid.shape[1]); ++j)
          for (int i = first[0]; i < std::min(first[0] + block_size, grid.shape[0]); ++i) {
            const Point point = grid.center({i, j, k});
            std::pair nearest(std::numeric_limits<double>::infinity(), 0);
            for (const int grain : candidates)
              nearest = std::min(nearest, {distance_between(point, centers[grain]), grain});
            grid.labels[grid.place_of({i, j, k})] = nearest.second;
            radii[nearest.second] = std::max(radii[nearest.second], nearest.first);
          }
    });
    // An axis with one voxel may still have a thickness.
    Point sides = difference(bounds.upper, bounds.lower);
    for (int d = 0; d < 3; ++d)
      sides[d] /= grid.shape[d];
    for (double &radius : radii)
      radius = radius_margin * radius + 2 * length(sides);
  }

  void find_faces() {
    const double margin = 2 * *std::max_element(radii.begin(), radii.end());
    for (int grain = 0; grain < static_cast<int>(centers.size()); ++grain)
      for (int code = 0; code < 27; ++code) {
        const std::array shifts{code % 3 - 1, code / 3 % 3 - 1, code / 9 - 1};
        Point image = centers[grain];
        bool is_near = true;
        for (int d = 0; d < 3; ++d) {
          image[d] += shifts[d] * (bounds.upper[d] - bounds.lower[d]);
          is_near = is_near && (shifts[d] == 0 || periodic[d]) && image[d] >= bounds.lower[d] - margin &&
                    image[d] <= bounds.upper[d] + margin;
        }
        if (is_near)
          sites[owners[grain]].push_back({image, grain});
      }
    faces.resize(centers.size());
    for (std::size_t grain = 0; grain < centers.size(); ++grain)
      for (int field = 0; field < n_fields; ++field)
        for (const Site &other : sites[field]) {
          const Point offset = difference(other.position, centers[grain]);
          if (const double size = length(offset); size > 0 && size < 2 * radii[grain])
            faces[grain].push_back({{offset[0] / size, offset[1] / size, offset[2] / size}, size / 2, field});
        }
  }

  /// The least signed distance to the planes of a grain's faces, but for those with one field.
  double depth(const Site &site, const Point &point, int skipped_field = -1) const {
    const Point offset = difference(point, site.position);
    double least = std::numeric_limits<double>::infinity();
    for (const Face &face : faces[site.grain])
      if (face.other_field != skipped_field)
        least = std::min(least, face.distance - dot(face.normal, offset));
    return least;
  }

  /// Of the field's sites, that with the largest depth. It is null if the field has no grain.
  std::pair<const Site *, double> nearest_site(int field, const Point &point) const {
    const auto square_to = [&](const Site &site) {
      const Point offset = difference(point, site.position);
      return dot(offset, offset);
    };
    const std::vector<Site> &own = sites[field];
    if (own.empty())
      return {nullptr, -diagonal(bounds)};
    const Site *best = &*std::min_element(
        own.begin(), own.end(), [&](const Site &a, const Site &b) { return square_to(a) < square_to(b); });
    double largest = depth(*best, point);
    for (const Site &site : own)
      if (largest < 0 && &site != best && square_to(site) < std::pow(radii[site.grain] - largest, 2))
        if (const double own_depth = depth(site, point); own_depth > largest)
          std::tie(best, largest) = std::pair(&site, own_depth);
    return {best, largest};
  }

  Box bounds;
  std::array<bool, 3> periodic;
  std::vector<Point> centers;
  /// Of balls about the centres that hold the grains.
  std::vector<double> radii;
  /// By field, and by grain.
  std::vector<std::vector<Site>> sites;
  std::vector<std::vector<Face>> faces;
};

} // namespace

std::unique_ptr<GrainPattern> make_voronoi_grains(const GrainParameters &parameters, std::uint64_t seed,
                                                  const DomainExtent &extent) {
  return std::make_unique<VoronoiGrains>(parameters, seed, extent);
}

} // namespace phasefield
