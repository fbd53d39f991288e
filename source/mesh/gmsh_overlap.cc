#include <phasefield/mesh/gmsh_overlap.h>

#include <algorithm>

namespace phasefield {
namespace {

/// Its corners are in the coordinates of a face, so that x and y lie in the face.
using Polygon = std::vector<Point>;

Point point_between(const Point &a, const Point &b, double fraction) {
  return {between(a[0], b[0], fraction), between(a[1], b[1], fraction), between(a[2], b[2], fraction)};
}

double planar_cross(const Point &a, const Point &b) {
  return a[0] * b[1] - a[1] * b[0];
}

/// What is left of `polygon` inside `window`, which is convex and anticlockwise.
Polygon clipped(Polygon polygon, const Polygon &window) {
  for (std::size_t w = 0; w < window.size(); ++w) {
    const Point edge = difference(window[(w + 1) % window.size()], window[w]);
    Polygon inside;
    for (std::size_t i = 0; i < polygon.size(); ++i) {
      const Point &from = polygon[i], &to = polygon[(i + 1) % polygon.size()];
      const double start = planar_cross(edge, difference(from, window[w]));
      const double end = planar_cross(edge, difference(to, window[w]));
      if (start >= 0)
        inside.push_back(from);
      if ((start >= 0) != (end >= 0))
        inside.push_back(point_between(from, to, start / (start - end)));
    }
    polygon = std::move(inside);
  }
  return polygon;
}

/// Twice the area over the perimeter, which is the width of a strip.
double width_of(const Polygon &polygon) {
  double twice_area = 0, perimeter = 0;
  for (std::size_t i = 0; i < polygon.size(); ++i) {
    const Point edge = difference(polygon[(i + 1) % polygon.size()], polygon[i]);
    twice_area += planar_cross(difference(polygon[i], polygon[0]), edge);
    perimeter += std::hypot(edge[0], edge[1]);
  }
  return perimeter > 0 ? std::abs(twice_area) / perimeter : 0;
}

/// The z of a triangle or bilinear quadrilateral at the x and y of `position`, by Newton's method.
double height_at(const Polygon &face, const Point &position) {
  const Point first = difference(face[1], face[0]), second = difference(face.back(), face[0]);
  const Point twist = face.size() == 4 ? difference(difference(face[2], face[3]), first) : Point{};
  double u = 0.5, v = 0.5;
  for (int iteration = 0;; ++iteration) {
    Point along_u = first, along_v = second, reached = face[0];
    add_multiple(along_u, v, twist);
    add_multiple(along_v, u, twist);
    add_multiple(reached, u, along_u);
    add_multiple(reached, v, second);
    const Point miss = difference(position, reached);
    const double determinant = planar_cross(along_u, along_v);
    if (determinant == 0)
      return reached[2];
    const double du = planar_cross(miss, along_v) / determinant,
                 dv = planar_cross(along_u, miss) / determinant;
    if (std::abs(du) + std::abs(dv) < 1e-8 || iteration == 20)
      return reached[2] + du * along_u[2] + dv * along_v[2];
    u += du;
    v += dv;
  }
}

Polygon seen_from(const GmshFace &viewer, const GmshFace &face) {
  Polygon polygon;
  for (const Point &corner : face.corners)
    polygon.push_back(viewer.local(corner));
  return polygon;
}

} // namespace

FaceOverlap overlap_of(const GmshFace &face, const GmshFace &other) {
  const bool is_edge = face.corners.size() == 2;
  // Faces at a steep angle only touch.
  if (const int axis = is_edge ? 0 : 2; std::abs(dot(face.frame[axis], other.frame[axis])) < 0.5)
    return {};

  FaceOverlap overlap;
  const auto add_corner = [&](const Point &local, const Point &local_gap) {
    Point corner = other.center, gap{};
    for (int d = 0; d < 3; ++d) {
      add_multiple(corner, local[d], other.frame[d]);
      add_multiple(gap, local_gap[d], other.frame[d]);
    }
    overlap.corners.push_back(corner);
    if (length(gap) > length(overlap.gap))
      overlap.gap = gap;
  };

  const Polygon own = seen_from(other, face);
  if (is_edge) {
    const auto cut = [&](int end) { return std::clamp(own[end][0], -other.measure / 2, other.measure / 2); };
    overlap.width = std::abs(cut(1) - cut(0));
    for (const int end : {0, 1}) {
      const Point corner = point_between(own[0], own[1], (cut(end) - own[0][0]) / (own[1][0] - own[0][0]));
      add_corner(corner, {0, corner[1], corner[2]});
    }
  } else {
    const Polygon window = seen_from(other, other), common = clipped(own, window);
    overlap.width = width_of(common);
    for (Point corner : common) {
      corner[2] = height_at(own, corner);
      add_corner(corner, {0, 0, corner[2] - height_at(window, corner)});
    }
  }
  return overlap;
}

} // namespace phasefield
