#include <phasefield/measure/cut_box.h>

namespace phasefield {
namespace {

/// Normals that differ by more belong to the two sides of a corner, and tell nothing of a bulge.
constexpr double corner_cosine = 0.5;

/// The measure of a set, and its first moment.
struct Moments {
  double size = 0;
  Point first{};

  void add(double part, const Point &center) {
    size += part;
    add_multiple(first, part, center);
  }
};

Point scaled(double factor, const Point &a) {
  return {factor * a[0], factor * a[1], factor * a[2]};
}

Point sum(const Point &a, const Point &b) {
  return {a[0] + b[0], a[1] + b[1], a[2] + b[2]};
}

Point corner_of(const CutBox &box, int corner) {
  Point point{};
  for (int d = 0; d < 3; ++d)
    point[d] = (corner >> d & 1) != 0 ? box.upper[d] : box.lower[d];
  return point;
}

/// A square of the box, by its corners in counterclockwise order. Edge k leads from corner k to the next.
class Square {
public:
  Square(const CutBox &box, const std::array<int, 4> &corners) : box(box), corners(corners) {}

  bool is_inside(int k) const { return value(k) > 0; }
  bool leaves_on(int edge) const { return is_inside(edge) && !is_inside(edge + 1); }

  const Crossing &crossing(int edge) const {
    const int from = corners[edge & 3];
    const int to = corners[(edge + 1) & 3];
    return *box.crossings[(from ^ to) >> 1][from & to];
  }

  /// Where the zero set that starts at an edge by which we leave the region meets the square again. Two
  /// opposite corners are connected if the bilinear function connects them.
  int reentry_after(int edge) const {
    if (is_inside(edge + 2) &&
        (is_inside(edge + 3) || value(edge) * value(edge + 2) > value(edge + 1) * value(edge + 3)))
      return edge + 1;
    return is_inside(edge + 3) ? edge + 2 : edge + 3;
  }

  /// Calls `visit(from, to)` for each side of the polygons that lie in the region, counterclockwise.
  template <typename Visit>
  void for_each_side(const Visit &visit) const {
    for (int edge = 0; edge < 4; ++edge) {
      if (!is_inside(edge) && !is_inside(edge + 1))
        continue;
      visit(is_inside(edge) ? corner_of(box, corners[edge]) : crossing(edge).unit,
            is_inside(edge + 1) ? corner_of(box, corners[(edge + 1) & 3]) : crossing(edge).unit);
      if (leaves_on(edge))
        visit(crossing(edge).unit, crossing(reentry_after(edge)).unit);
    }
  }

private:
  double value(int k) const { return box.values[corners[k & 3]]; }

  const CutBox &box;
  std::array<int, 4> corners;
};

/// Whether the normals tell the bulge between two crossings.
bool is_smooth(const Crossing &a, const Crossing &b, CutSums &sums) {
  if (!a.has_normal || !b.has_normal)
    return false;
  const double cosine = dot(a.unit_normal, b.unit_normal);
  sums.least_cosine = std::min(sums.least_cosine, cosine);
  return cosine > corner_cosine;
}

/// How far an arc lies outside the middle of its chord, given the outward normals at its ends.
double sagitta(const Point &from, const Point &from_normal, const Point &to, const Point &to_normal) {
  return dot(difference(to_normal, from_normal), difference(to, from)) / 8;
}

void add_arc(const Crossing &a, const Crossing &b, const Domain &domain, Moments &inside, CutSums &sums) {
  double arc = length(difference(b.position, a.position));
  Point center = scaled(0.5, sum(a.position, b.position));
  if (is_smooth(a, b, sums)) {
    inside.add(2. / 3 * length(difference(b.unit, a.unit)) *
                   sagitta(a.unit, a.unit_normal, b.unit, b.unit_normal),
               scaled(0.5, sum(a.unit, b.unit)));
    const Point turn = difference(b.direction, a.direction);
    add_multiple(center, -arc / 12, turn);
    arc *= 1 + dot(turn, turn) / 24;
  }
  sums.surface += arc * domain.revolution_factor(center);
}

Moments cut_square(const CutBox &box, const Domain &domain, CutSums &sums) {
  Moments inside;
  const Square square(box, {0, 1, 3, 2});
  square.for_each_side([&](const Point &from, const Point &to) {
    inside.add(cross(difference(from, box.lower), difference(to, box.lower))[2] / 2,
               scaled(1. / 3, sum(box.lower, sum(from, to))));
  });
  for (int edge = 0; edge < 4; ++edge)
    if (square.leaves_on(edge))
      add_arc(square.crossing(edge), square.crossing(square.reentry_after(edge)), domain, inside, sums);
  return inside;
}

/// A flat triangle with its corners on a surface, and the surface's outward normals there.
struct Facet {
  Facet(const std::array<Point, 3> &corners, const std::array<Point, 3> &normals) {
    const std::array<Point, 2> edges{difference(corners[1], corners[0]), difference(corners[2], corners[0])};
    Point normal{};
    for (int k = 0; k < 3; ++k) {
      const int next = (k + 1) % 3;
      const Point middle = sum(normals[k], normals[next]);
      add_multiple(normal, 1 / (3 * length(middle)), middle);
      depth += sagitta(corners[k], normals[k], corners[next], normals[next]) / 3;
    }
    projected_area = dot(normal, cross(edges[0], edges[1])) / 2;
    curvature_integral = dot(normal, sum(cross(difference(normals[1], normals[0]), edges[1]),
                                         cross(edges[0], difference(normals[2], normals[0])))) /
                         2;
  }

  /// The mean distance to the surface.
  double depth = 0;
  /// The integrals of the cosine between the two normals, and of the sum of the principal curvatures.
  double projected_area;
  double curvature_integral;
};

/// The corners are counterclockwise in the unit cube, as seen from outside the region.
void add_triangle(const Crossing &a, const Crossing &b, const Crossing &c, double orientation,
                  Moments &inside, CutSums &sums) {
  const std::array<bool, 3> are_smooth{is_smooth(a, b, sums), is_smooth(b, c, sums), is_smooth(c, a, sums)};
  if (!(are_smooth[0] && are_smooth[1] && are_smooth[2])) {
    sums.surface += length(cross(difference(b.position, a.position), difference(c.position, a.position))) / 2;
    return;
  }
  const Facet in_cell({a.unit, b.unit, c.unit}, {a.unit_normal, b.unit_normal, c.unit_normal});
  inside.add(in_cell.depth * in_cell.projected_area, scaled(1. / 3, sum(a.unit, sum(b.unit, c.unit))));
  const Facet in_space({a.position, b.position, c.position}, {a.direction, b.direction, c.direction});
  sums.surface += orientation * (in_space.projected_area + in_space.depth * in_space.curvature_integral);
}

Moments cut_cube(const CutBox &box, double orientation, CutSums &sums) {
  // As seen from outside the box. The last three do not touch its first corner.
  static constexpr std::array<std::array<int, 4>, 6> faces{
      {{0, 4, 6, 2}, {0, 1, 5, 4}, {0, 2, 3, 1}, {1, 3, 7, 5}, {2, 6, 7, 3}, {4, 5, 7, 6}}};
  Moments inside;
  const auto add_cone = [&](const Point &a, const Point &b, const Point &c) {
    inside.add(dot(difference(a, box.lower), cross(difference(b, a), difference(c, a))) / 6,
               scaled(0.25, sum(sum(box.lower, a), sum(b, c))));
  };
  // The sides of the polygons of the zero set, which run against those of the faces.
  std::array<std::pair<const Crossing *, const Crossing *>, 12> sides{};
  auto *end = sides.begin();
  for (std::size_t f = 0; f < faces.size(); ++f) {
    const Square square(box, faces[f]);
    if (f >= 3)
      square.for_each_side(
          [&](const Point &from, const Point &to) { add_cone(corner_of(box, faces[f][0]), from, to); });
    for (int edge = 0; edge < 4; ++edge)
      if (square.leaves_on(edge))
        *end++ = {&square.crossing(square.reentry_after(edge)), &square.crossing(edge)};
  }
  while (end != sides.begin()) {
    auto [first, last] = *--end;
    while (last != first) {
      auto *side = std::find_if(sides.begin(), end, [from = last](const auto &s) { return s.first == from; });
      const Crossing *next = side->second;
      *side = *--end;
      if (next != first) {
        add_cone(first->unit, last->unit, next->unit);
        add_triangle(*first, *last, *next, orientation, inside, sums);
      }
      last = next;
    }
  }
  return inside;
}

/// Simpson's rule is exact for the density of each symmetry.
void cut_interval(const CutBox &box, const CellFields &fields, CutSums &sums) {
  const auto add = [&](double value, double from, double to) {
    const auto density = [&](double x) { return fields.density({box.cell, {x, 0, 0}}); };
    (value > 0 ? sums.inside : sums.outside) +=
        (to - from) * (density(from) + 4 * density((from + to) / 2) + density(to)) / 6;
  };
  if ((box.values[0] > 0) == (box.values[1] > 0))
    return add(box.values[0], box.lower[0], box.upper[0]);
  const Crossing &crossing = *box.crossings[0][0];
  add(box.values[0], box.lower[0], crossing.unit[0]);
  add(box.values[1], crossing.unit[0], box.upper[0]);
  sums.surface += fields.space.domain().revolution_factor(crossing.position);
}

} // namespace

void CutBox::add_to(CutSums &sums, const CellFields &fields) const {
  const int dimension = fields.dimension;
  if (dimension == 1)
    return cut_interval(*this, fields, sums);
  const Point sides = difference(upper, lower);
  Moments whole;
  whole.add(sides[0] * sides[1] * (dimension == 3 ? sides[2] : 1), scaled(0.5, sum(lower, upper)));
  const auto n_inside = std::count_if(values.begin(), values.begin() + (1 << dimension),
                                      [](double value) { return value > 0; });
  Moments inside;
  if (n_inside == 1 << dimension)
    inside = whole;
  else if (n_inside > 0 && dimension == 2)
    inside = cut_square(*this, fields.space.domain(), sums);
  else if (n_inside > 0) {
    const std::array<Point, 3> tangents = fields.geometry({cell, lower}).tangents;
    inside = cut_cube(*this, dot(cross(tangents[0], tangents[1]), tangents[2]) > 0 ? 1 : -1, sums);
  }
  const Moments outside{whole.size - inside.size, difference(whole.first, inside.first)};

  // The rule of the centroid.
  const auto integral = [&](const Moments &part) {
    if (part.size == 0 || fields.has_constant_density(cell))
      return part.size;
    Point center = scaled(1 / part.size, part.first);
    for (int d = 0; d < dimension; ++d)
      center[d] = std::clamp(center[d], lower[d], upper[d]);
    return part.size * fields.density({cell, center});
  };
  sums.inside += integral(inside);
  sums.outside += integral(outside);
}

} // namespace phasefield
