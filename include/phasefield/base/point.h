#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <vector>

namespace phasefield {

/// A position. Planar meshes keep their constant z.
using Point = std::array<double, 3>;

struct Box {
  Point lower{};
  Point upper{};
};

inline Point difference(const Point &a, const Point &b) {
  return {a[0] - b[0], a[1] - b[1], a[2] - b[2]};
}

inline double dot(const Point &a, const Point &b) {
  return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

inline double length(const Point &a) {
  return std::sqrt(dot(a, a));
}

inline Point cross(const Point &a, const Point &b) {
  return {a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]};
}

inline void add_multiple(Point &sum, double factor, const Point &a) {
  for (int d = 0; d < 3; ++d)
    sum[d] += factor * a[d];
}

/// Sums differences, so that a coordinate which the points share is kept exactly.
inline Point mean_of(const std::vector<Point> &points, const std::vector<unsigned> &chosen) {
  Point mean = points[chosen.front()];
  Point sum{};
  for (const unsigned index : chosen)
    add_multiple(sum, 1, difference(points[index], mean));
  add_multiple(mean, 1 / static_cast<double>(chosen.size()), sum);
  return mean;
}

inline Box empty_box() {
  constexpr double far = std::numeric_limits<double>::infinity();
  return {{far, far, far}, {-far, -far, -far}};
}

inline void extend(Box &box, const Point &point) {
  for (int d = 0; d < 3; ++d) {
    box.lower[d] = std::min(box.lower[d], point[d]);
    box.upper[d] = std::max(box.upper[d], point[d]);
  }
}

inline double diagonal(const Box &box) {
  return length(difference(box.upper, box.lower));
}

/// To the nearest image, in a box with some periodic directions.
inline double periodic_distance(const Point &a, const Point &b, const Box &box,
                                const std::array<bool, 3> &periodic) {
  Point offset = difference(a, b);
  for (int d = 0; d < 3; ++d)
    if (const double period = box.upper[d] - box.lower[d]; periodic[d])
      offset[d] -= period * std::nearbyint(offset[d] / period);
  return length(offset);
}

/// Whether z is constant, relative to the size of the box.
inline bool is_planar(const Box &box) {
  return box.upper[2] - box.lower[2] <= 1e-10 * diagonal(box);
}

/// Exact at both ends, and where they are equal.
inline double between(double a, double b, double fraction) {
  return fraction < 0.5 ? a + fraction * (b - a) : b - (1 - fraction) * (b - a);
}

} // namespace phasefield
