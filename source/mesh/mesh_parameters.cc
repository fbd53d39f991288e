#include <phasefield/mesh/mesh_parameters.h>

#include <phasefield/base/errors.h>
#include <phasefield/base/parallel.h>
#include <phasefield/base/text.h>
#include <phasefield/mesh/gmsh_import.h>
#include <phasefield/mesh/shapes.h>
#include <phasefield/mesh/symmetry.h>

#include <algorithm>
#include <cctype>
#include <cmath>
#include <map>

namespace phasefield {
namespace {

/// Every rank holds the coarse mesh.
constexpr double max_coarse_cells = 2e6;

/// Cells that are this far from square cost next to nothing.
constexpr double max_auto_aspect_ratio = 1.3;

using Keys = std::map<std::string, Value>;
using Maker = std::function<CoarseMesh()>;

struct Coordinates {
  Point point{};
  int dimension = 2;
};

Coordinates read_point(const Value &key, std::size_t least_dimension = 2) {
  const std::vector<double> values = key.reals();
  Coordinates result;
  if (values.size() >= least_dimension && values.size() <= 3) {
    std::copy(values.begin(), values.end(), result.point.begin());
    result.dimension = static_cast<int>(values.size());
  } else if (!key.empty())
    key.fail(text("needs ", least_dimension == 1 ? "1, " : "",
                  "2 or 3 coordinates, separated by commas, and has ", values.size()));
  return result;
}

Point read_center_in_3d(const Value &key) {
  const Coordinates center = read_point(key);
  if (key.given() && center.dimension != 3)
    key.fail("this shape needs 3 coordinates");
  return center.point;
}

/// Products of up to six lengths must neither overflow nor underflow, and nodes must differ.
double checked_size(const Value &key, double size, const Point &position) {
  if (size < 1e-30 || size > 1e30)
    key.fail(text("the size ", size, " is outside 1e-30 to 1e30; use other units"));
  else if (size < 1e-7 * length(position))
    key.fail("the domain is too small for its distance from the origin; move it there");
  return size;
}

double read_size(const Value &key, const Point &center) {
  return checked_size(key, key.required().positive(), center);
}

/// The fewest cells whose longest edge is at most `max_auto_aspect_ratio` times their shortest.
std::vector<double> nearly_square_counts(const std::vector<double> &sizes) {
  const double shortest_side = *std::min_element(sizes.begin(), sizes.end());
  for (int n_across = 1;; ++n_across) {
    std::vector<double> counts, edges;
    for (const double size : sizes) {
      counts.push_back(std::round(n_across * size / shortest_side));
      edges.push_back(size / counts.back());
    }
    const auto [shortest, longest] = std::minmax_element(edges.begin(), edges.end());
    if (*longest <= max_auto_aspect_ratio * *shortest)
      return counts;
  }
}

Maker read_box(const Keys &keys) {
  const Value &upper_key = keys.at("Upper corner");
  const Coordinates lower = read_point(keys.at("Lower corner").required(), 1);
  const Coordinates upper = read_point(upper_key.required(), 1);
  if (keys.at("Lower corner").failed() || upper_key.failed())
    return {};
  if (lower.dimension != upper.dimension)
    upper_key.fail(text("has ", upper.dimension, upper.dimension == 1 ? " coordinate" : " coordinates",
                        ", and Lower corner has ", lower.dimension, "; write decimals with a point"));
  std::vector<double> sizes;
  for (int d = 0; d < lower.dimension; ++d) {
    if (upper.point[d] <= lower.point[d])
      upper_key.fail(text("must exceed Lower corner in ", "xyz"[d]));
    sizes.push_back(checked_size(upper_key, upper.point[d] - lower.point[d], {lower.point[d], 0, 0}));
  }

  const Value &cells_key = keys.at("Cells");
  std::vector<double> counts{1};
  if (cells_key.given() && !cells_key.is("auto"))
    counts = cells_key.reals();
  else if (cells_key.given() && !upper_key.failed())
    counts = nearly_square_counts(sizes);
  if (counts.size() == 1)
    counts.resize(lower.dimension, counts.front());
  double total = 1;
  for (const double count : counts) {
    if (count < 1 || count != std::round(count))
      cells_key.fail("the counts must be whole numbers, 1 or more");
    total *= count;
  }
  if (static_cast<int>(counts.size()) != lower.dimension)
    cells_key.fail(lower.dimension == 1 ? "needs one count, since the box is 1D"
                                        : text("needs ", lower.dimension,
                                               " counts, one for each direction, or one for all, or `auto`"));
  if (total > max_coarse_cells)
    cells_key.fail(text(total, " coarse cells are more than the limit of ", max_coarse_cells,
                        "; use fewer, and raise Refinements"));
  return [=] { return make_box({lower.point, upper.point}, {counts.begin(), counts.end()}); };
}

Maker read_ball(const Keys &keys) {
  const Coordinates center = read_point(keys.at("Center"));
  const double radius = read_size(keys.at("Radius"), center.point);
  return [=] { return make_ball(center.dimension, center.point, radius); };
}

Maker read_shell(const Keys &keys) {
  const Coordinates center = read_point(keys.at("Center"));
  const double radius = read_size(keys.at("Radius"), center.point);
  const double inner = read_size(keys.at("Inner radius"), center.point);
  if (inner >= radius && !keys.at("Radius").failed())
    keys.at("Inner radius").fail("must be less than Radius");
  return [=] { return make_shell(center.dimension, center.point, inner, radius); };
}

Maker read_cylinder(const Keys &keys) {
  const Point center = read_center_in_3d(keys.at("Center"));
  const double radius = read_size(keys.at("Radius"), center);
  const double length = read_size(keys.at("Length"), center);
  return [=] { return make_cylinder(center, radius, length); };
}

Maker read_sphere(const Keys &keys) {
  const Point center = read_center_in_3d(keys.at("Center"));
  const double radius = read_size(keys.at("Radius"), center);
  return [=] { return make_sphere(center, radius); };
}

struct Shape {
  std::string name;
  std::vector<std::string> keys;
  /// Null for a file.
  Maker (*read)(const Keys &);
  std::string periodic_directions;
};

const std::vector<Shape> &shapes() {
  static const std::vector<Shape> list{{"box", {"Lower corner", "Upper corner", "Cells"}, read_box, "xyz"},
                                       {"ball", {"Center", "Radius"}, read_ball, ""},
                                       {"shell", {"Center", "Radius", "Inner radius"}, read_shell, ""},
                                       {"cylinder", {"Center", "Radius", "Length"}, read_cylinder, "z"},
                                       {"sphere", {"Center", "Radius"}, read_sphere, ""},
                                       {"file", {"File", "Curved"}, nullptr, "xyz"}};
  return list;
}

Keys declare_shape_keys(Parameters &input) {
  Keys keys;
  const auto declare = [&](const std::string &key, const std::string &documentation) {
    keys.emplace(key, input.get("Mesh", key, "", documentation));
  };
  declare("Lower corner", "The corner of a box with the lowest coordinates. One coordinate makes the box 1D, "
                          "two make it 2D, and three 3D. Other shapes have no corners.");
  declare("Upper corner", "The corner of a box with the highest coordinates.");
  declare("Cells", "The number of a box's coarse cells, which is 1 if not set. Give one count for each "
                   "direction, one count for all, or `auto` for the fewest nearly square cells.");
  declare("Center", "The centre of a round shape, which is the origin if not set. A ball or a shell is 3D if "
                    "this has three coordinates, and otherwise 2D.");
  declare("Radius", "Required for a ball, shell, cylinder or sphere. It is their outer radius.");
  declare("Inner radius", "Required for a shell. It is the radius of the hole.");
  declare("Length", "Required for a cylinder. It is the whole length, along z.");
  declare("File", "Required for `Shape = file`. It names a Gmsh mesh of format 2.2 or 4.1, relative to the "
                  "parameter file.");
  declare("Curved", "Whether a mesh file's elements of order 2 or more keep their curvature. They do if it "
                    "is not set; `false` makes their edges straight.");
  return keys;
}

} // namespace

MeshParameters::MeshParameters(Parameters &input) {
  std::vector<std::string> names;
  for (const Shape &shape : shapes())
    names.push_back(shape.name);
  shape_key = input.get("Mesh", "Shape", "box",
                        "The domain's shape, which is one of " + joined(names) +
                            ". A ball is solid, and a sphere is its surface.");
  const Shape &shape = shapes()[shape_key.choice(names)];
  const Keys keys = declare_shape_keys(input);
  file_key = keys.at("File");
  if (!shape_key.failed()) {
    if (shape.read != nullptr)
      make_coarse_mesh = shape.read(keys);
    else {
      file = file_key.required().input_path();
      is_curved = !keys.at("Curved").given() || keys.at("Curved").boolean();
    }
    for (const auto &[name, key] : keys)
      if (key.given() && std::find(shape.keys.begin(), shape.keys.end(), name) == shape.keys.end())
        key.fail(text("has no meaning for Shape = ", shape.name, "; remove it, or change Shape",
                      shape.name == "sphere" ? " (a sphere is a surface; for a solid one use Shape = ball, "
                                               "or a 1D box with Symmetry = spherical)"
                                             : ""));
  }
  if (shape.name == "sphere")
    sphere_center = read_center_in_3d(keys.at("Center"));

  periodic_key =
      input.get("Mesh", "Periodic", "",
                "The directions whose two sides are joined. List any of x, y and z, or write `all`.");
  if (periodic_key.is("all")) {
    periodic = shape.periodic_directions;
    if (periodic.empty())
      periodic_key.fail(text("a ", shape.name, " cannot be periodic; remove Periodic"));
  }
  for (const std::string &entry : periodic_key.is("all") ? std::vector<std::string>() : periodic_key.list()) {
    const char direction = entry.size() == 1 ? static_cast<char>(std::tolower(entry[0])) : '?';
    if (direction < 'x' || direction > 'z')
      periodic_key.fail(
          text("`", entry, "` is not a direction; use x, y or z, separated by commas, or `all`"));
    else if (shape.periodic_directions.find(direction) == std::string::npos)
      periodic_key.fail(text("a ", shape.name, " cannot be periodic in ", direction));
    else
      periodic += direction;
  }
  symmetry_key =
      input.get("Mesh", "Symmetry", "none",
                "The body's symmetry, which is `none`, `cylindrical` (in 1D or 2D) or `spherical` (in 1D). "
                "With a symmetry, x is the radius and y the axis, and integrals are over the whole body.");
  symmetry = static_cast<Symmetry>(symmetry_key.choice({symmetry_names.begin(), symmetry_names.end()}));
  refinements_key =
      input.get("Mesh", "Refinements", "0", "How many times every coarse cell is halved in each direction.");
  refinements = refinements_key.integer(0, 100);
  degree = static_cast<int>(
      input.get("Mesh", "Degree", "3", "The polynomial degree of the finite elements, from 1 to 6.")
          .integer(1, 6));
}

std::array<bool, 3> MeshParameters::periodic_directions(const CoarseMesh &mesh) const {
  std::array<bool, 3> directions{};
  for (const char letter : periodic)
    directions[letter - 'x'] = letter - 'x' < mesh.dimension || !periodic_key.is("all");
  return directions;
}

std::unique_ptr<Forest> MeshParameters::create_forest() const {
  const Value *blamed = file_key.given() ? &file_key : &shape_key;
  try {
    CoarseMesh mesh;
    const std::string reason_for_straight_edges =
        !is_curved                ? "Mesh/Curved is false"
        : inherits_straight_edges ? "the run began in release 1.0.0, which made all edges straight"
                                  : "";
    parallel::together(
        [&] { mesh = file.empty() ? make_coarse_mesh() : read_gmsh(file, reason_for_straight_edges); });
    set_symmetry(mesh, symmetry);
    if (periodic_key.given())
      blamed = &periodic_key;
    const std::array<bool, 3> directions = periodic_directions(mesh);
    std::unique_ptr<Forest> forest = Forest::create(std::move(mesh), directions);
    blamed = &symmetry_key;
    check_symmetry(forest->domain());
    return forest;
  } catch (const InputError &error) {
    blamed->fail(error.what());
    return nullptr;
  }
}

} // namespace phasefield
