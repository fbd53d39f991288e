#include <phasefield/equation/elastic_domain.h>

#include <phasefield/base/text.h>
#include <phasefield/elasticity/displacement_space.h>
#include <phasefield/equation/boundaries.h>
#include <phasefield/equation/formulas.h>

namespace phasefield {
namespace {

/// Of the domain's diameter, and of a displacement or its part from the mean strain.
constexpr double same_position = 1e-9;
constexpr double same_displacement = 1e-6;

/// A few on each of some faces, with their corners.
std::array<Vector, 3> points_on(const FaceSet &faces, const Domain &domain) {
  std::array<Vector, 3> points;
  for (std::uint32_t tree = 0; tree < domain.trees.size(); ++tree)
    for (int face = 0; face < 2 * domain.dimension; ++face)
      for (Point unit :
           faces[6 * tree + face] ? tensor_points({0, 0.382, 1}, domain.dimension) : std::vector<Point>()) {
        unit[face / 2] = face % 2;
        const Point position = domain.position({tree, 0, {}}, unit);
        for (int d = 0; d < 3; ++d)
          points[d].push_back(position[d]);
      }
  return points;
}

/// Whether the unknown's value is the same where a wall meets the two periodic sides across a direction.
bool repeats(const Elasticity &elasticity, int component, const BoundaryData::Entry &entry,
             const Domain &domain, int direction, double time) {
  const Formulas formulas({entry.formula, elasticity.displacement_from(component, 0)}, {});
  std::array<Vector, 3> points = points_on(faces_of(entry, domain), domain);
  const Vector along = points[direction];
  std::vector<Vector> here(2, Vector(along.size())), there = here;
  formulas.evaluate(points, time, {}, pointers_to(here));
  points[direction].assign(along.size(), domain.bounds.upper[direction]);
  formulas.evaluate(points, time, {}, pointers_to(there));
  double size = 0;
  double jump = 0;
  for (std::size_t k = 0; k < along.size(); ++k) {
    size = std::max({size, std::abs(here[0][k]), std::abs(here[1][k])});
    if (along[k] - domain.bounds.lower[direction] < same_position * domain.diameter())
      jump = std::max(jump, std::abs(there[0][k] - here[0][k]));
  }
  return !(jump > same_displacement * size);
}

} // namespace

void check_elastic_domain(const Elasticity &elasticity, const Domain &domain, double end) {
  if (const std::size_t n = count_pieces(domain); n > 1)
    elasticity.stiffness_key.fail(text("needs a body in one piece, and the mesh has ", n,
                                       " that share no face; join them, or run each by itself"));
  for (int c = 0; c < elasticity.n_components && !elasticity.displacement_key.failed(); ++c)
    for (const BoundaryData::Entry &entry : elasticity.dirichlet[c].entries)
      for (int d = 0; d < domain.dimension; ++d)
        for (const double time : {0., 0.382 * end, end})
          if (domain.periodic[d] && !repeats(elasticity, c, entry, domain, d, time))
            elasticity.displacement_key.fail(
                text("along `", joined(entry.names), "`, its ", "xyz"[c],
                     " component must change over a period in ", "xyz"[d],
                     " by what the Mean strain makes, and at t = ", time,
                     " it does not; for a Mean strain `xx = e`, hold the wall at e * x"));
}

} // namespace phasefield
