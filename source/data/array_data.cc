#include <phasefield/data/array_data.h>

#include <phasefield/base/errors.h>
#include <phasefield/base/text.h>
#include <phasefield/data/array_gaps.h>
#include <phasefield/data/hash.h>

namespace phasefield {
namespace {

/// Cells whose sides differ by more than this factor, rounding aside, distort what they show.
constexpr double largest_stretch = 1.1;
/// A picture that is nowhere brighter is likely a mask, or a map of labels.
constexpr double darkest_share = 1. / 32;
/// Of the array's side: by how much the cells of degree 1 that it was sampled from may cut a curved wall.
constexpr double coarsest_wall = 0.05;

const char *const cure = "Put a number that suits the field in the place of each such value.";

struct Neighbours {
  std::size_t first = 0, second = 0;
  double weight = 0;

  double place() const { return static_cast<double>(first) + weight; }
};

Neighbours centers_around(double fraction, std::size_t count) {
  const auto size = static_cast<double>(count);
  const double position = std::max(0., std::min(fraction * size - 0.5, size - 1));
  const auto first = static_cast<std::size_t>(position);
  return {first, std::min(first + 1, count - 1), position - static_cast<double>(first)};
}

std::string index_text(const Array &array, const Array::Shape &index) {
  if (array.is_picture)
    return text("row ", index[1] + 1, ", column ", index[0] + 1,
                array.n_axes == 3 ? text(" of page ", index[2] + 1) : "");
  std::vector<std::string> parts(array.n_axes);
  for (int d = 0; d < array.n_axes; ++d)
    parts[d] = text(index[d]);
  return "index [" + joined(parts) + "]";
}

std::string span_text(const Box &box, const Array::Shape &shape) {
  std::vector<std::string> parts;
  for (int d = 0; d < 3; ++d)
    if (shape[d] > 1)
      parts.push_back(text("xyz"[d], " from ", box.lower[d], " to ", box.upper[d]));
  return joined(parts);
}

} // namespace

ArrayData::ArrayData(Array given) : array(std::move(given)) {
  for (std::size_t k = 0; k < array.shape[2]; ++k)
    for (std::size_t j = 0; j < array.shape[1]; ++j)
      for (std::size_t i = 0; i < array.shape[0]; ++i) {
        const double number = array.at(i, j, k) / array.white;
        // Differences of larger ones would overflow.
        if (std::abs(number) >= 1e300)
          throw InputError(text("its value at ", index_text(array, {i, j, k}), " is ", number, ". ", cure));
        has_gaps = has_gaps || std::isnan(number);
        lowest = std::min(lowest, number);
        highest = std::max(highest, number);
        add_to_hash(hash, std::isnan(number) ? HUGE_VAL : number);
      }
  if (lowest > highest)
    throw InputError(text("all its values are nan. ", cure));
  for (const std::size_t length : array.shape)
    add_to_hash(hash, static_cast<double>(length) * (array.is_picture ? -1 : 1));
  for (int d = 0; d < 3 && array.coordinates; ++d) {
    add_to_hash(hash, array.coordinates->origin[d]);
    add_to_hash(hash, array.coordinates->spacing[d]);
  }
}

std::string ArrayData::shape_text() const {
  std::vector<std::string> lengths(array.n_axes);
  for (int d = 0; d < array.n_axes; ++d)
    lengths[d] = text(array.shape[d]);
  return joined(lengths, " x ");
}

void ArrayData::fit_axes(int n_coordinates) {
  const auto is_long = [](std::size_t length) { return length > 1; };
  const auto n_long = std::count_if(array.shape.begin(), array.shape.end(), is_long);
  const std::string mismatch =
      text("it has ", shape_text(), " values, and the domain is ", n_coordinates, "D. ");
  if (n_long > n_coordinates)
    throw InputError(mismatch + (n_coordinates == 1 ? "Save one row or column; for a column of positions and "
                                                      "one of values, use Model/Tables."
                                                    : "Save one slice."));
  if (array.n_axes < n_coordinates && !array.is_picture)
    throw InputError(mismatch +
                     "For values that are constant in a direction, give the array an axis of length "
                     "1 there, as by a[..., None].");
  if (std::none_of(array.shape.begin() + n_coordinates, array.shape.end(), is_long))
    return;
  // One slice or line of a larger array: its long axes move to the front.
  for (int d = 0, n_moved = 0; d < 3; ++d)
    if (is_long(array.shape[d])) {
      if (array.coordinates) {
        std::swap(array.coordinates->origin[d], array.coordinates->origin[n_moved]);
        std::swap(array.coordinates->spacing[d], array.coordinates->spacing[n_moved]);
      }
      array.swap_axes(d, n_moved++);
    }
  array.n_axes = n_coordinates;
}

bool ArrayData::take_own_coordinates(const Box &domain, Remarks &remarks) {
  const auto [origin, spacing, is_at_cell_centers] = *array.coordinates;
  Box own = domain, shown = domain;
  bool covers = true, matches = true, counts_voxels = true;
  for (int d = 0; d < 3; ++d)
    if (array.shape[d] > 1) {
      own.lower[d] = origin[d] - spacing[d] / 2;
      own.upper[d] = own.lower[d] + static_cast<double>(array.shape[d]) * spacing[d];
      const double margin = is_at_cell_centers ? 0 : spacing[d] / 2;
      shown.lower[d] = own.lower[d] + margin;
      shown.upper[d] = own.upper[d] - margin;
      // Files give their coordinates to six digits.
      const double slack = 1e-4 * (domain.upper[d] - domain.lower[d]);
      const double below = domain.lower[d] - own.lower[d], above = own.upper[d] - domain.upper[d];
      // Points at the first corners of the cells, as those of a periodic grid are, end one spacing early.
      covers = covers && below >= -slack && above >= -slack - margin;
      matches = matches && std::max(below, above) <= slack + margin;
      counts_voxels = counts_voxels && spacing[d] == 1 && shown.lower[d] == 0;
    }
  const bool takes_own = covers && (matches || !counts_voxels);
  if (!(covers && matches))
    remarks.warnings.push_back(text("its Origin and Spacing give ", span_text(shown, array.shape),
                                    ", and the domain has ", span_text(domain, array.shape),
                                    takes_own ? ", so only a part of it is used"
                                              : ", so they are ignored, and it is stretched over the domain",
                                    "; if that is not meant, make the two agree"));
  if (takes_own)
    box = own;
  return takes_own;
}

void ArrayData::warn_of_stretching(Remarks &remarks) const {
  // A count may be that of the points between the cells, which is one more.
  double least = HUGE_VAL, most = 0;
  std::vector<std::string> sides;
  for (int d = 0; d < 3; ++d)
    if (const auto count = static_cast<double>(array.shape[d]); count > 1) {
      const double side = box.upper[d] - box.lower[d];
      least = std::min(least, side / std::max(count - 1, 0.75 * count));
      most = std::max(most, side / count);
      sides.push_back(rounded(side));
    }
  if (most > largest_stretch * least)
    remarks.warnings.push_back(
        text("its ", shape_text(), " values are stretched over a domain of ", joined(sides, " x "),
             ", whose aspect ratio differs; give the two the same proportions",
             array.is_picture ? "" : ", and check that the indices are in the order x, y, z"));
}

void ArrayData::warn_of_values(Remarks &remarks) const {
  if (array.has_colour)
    remarks.warnings.emplace_back(
        "it is in colour, and only its brightness is read, which does not give back the "
        "values behind a colour map; save those as a grey picture or as .npy");
  if (array.white > 1 && highest > 0 && highest <= darkest_share)
    remarks.warnings.push_back(
        text("it is nearly black: white is 1, and its largest value is ", rounded(highest),
             "; if it is a mask or holds labels, save it with white for 1, or as .npy"));
  else if (array.white > 1 && lowest == highest && array.size() > 1)
    remarks.warnings.emplace_back(
        "it has one shade everywhere; if it is drawn on a transparent ground, save it "
        "on a white one");
}

void ArrayData::check_gaps(int n_coordinates, const InsideTest &is_inside, Remarks &remarks) const {
  // Along an axis of length 1, a voxel reaches right across the domain.
  const int n_depths = std::count(array.shape.begin(), array.shape.begin() + n_coordinates, 1) > 0 ? 9 : 1;
  const auto holds = [&](const Point &place) {
    for (int depth = 0; depth < n_depths; ++depth) {
      Point point{};
      for (int d = 0; d < 3; ++d) {
        const double share = array.shape[d] == 1 ? (depth + 0.5) / n_depths
                                                 : (place[d] + 0.5) / static_cast<double>(array.shape[d]);
        point[d] =
            box.lower[d] + (d == 1 && array.is_picture ? 1 - share : share) * (box.upper[d] - box.lower[d]);
      }
      if (!is_inside || is_inside(point))
        return true;
    }
    return false;
  };
  Point wide_margin{};
  for (int d = 0; d < 3; ++d)
    wide_margin[d] = std::max(1., coarsest_wall * static_cast<double>(array.shape[d]));
  if (const auto gap = find_inner_gap(array, wide_margin, holds))
    throw InputError(text("its value at ", index_text(array, *gap), " is nan, within the domain. ", cure));
  if (const auto gap = find_inner_gap(array, {0.25, 0.25, 0.25}, holds))
    remarks.warnings.push_back(
        text("its value at ", index_text(array, *gap),
             " is nan, inside the domain but near a wall, so the nearest numbers stand in "
             "for such values; check that the array is meant for this shape"));
  remarks.description += ", and nan outside the domain";
}

Remarks ArrayData::place(const Box &domain, int n_coordinates, const InsideTest &is_inside) {
  const std::string size = shape_text();
  fit_axes(n_coordinates);
  for (int d = 0; d < 3; ++d)
    if (array.shape[d] > 1 && !(domain.upper[d] - domain.lower[d] > 1e-10 * diagonal(domain)))
      throw InputError(
          text("its values vary along ", "xyz"[d], ", but the domain is flat there. Turn the mesh."));
  box = domain;
  Remarks remarks{text(array.kind, " with ", size, " values from ", lowest, " to ", highest,
                       array.white > 1 ? ", where white is 1" : ""),
                  array.warnings};
  for (int d = 0; d < n_coordinates; ++d)
    if (array.shape[d] == 1)
      remarks.description += text(", constant in ", "xyz"[d]);
  if (array.coordinates && take_own_coordinates(domain, remarks))
    remarks.description += ", at its own coordinates";
  else
    warn_of_stretching(remarks);
  warn_of_values(remarks);
  if (has_gaps)
    check_gaps(n_coordinates, is_inside, remarks);
  return remarks;
}

double ArrayData::value(const Point &point) const {
  std::array<Neighbours, 3> around;
  for (int d = 0; d < 3; ++d)
    if (array.shape[d] > 1)
      around[d] =
          centers_around((d == 1 && array.is_picture ? box.upper[d] - point[d] : point[d] - box.lower[d]) /
                             (box.upper[d] - box.lower[d]),
                         array.shape[d]);
  const auto blend = [](const Neighbours &neighbours, const auto &at) {
    const double first = at(neighbours.first);
    return neighbours.weight == 0 ? first : first + neighbours.weight * (at(neighbours.second) - first);
  };
  const auto in_slice = [&](std::size_t k) {
    return blend(around[1], [&](std::size_t j) {
      return blend(around[0], [&](std::size_t i) { return array.at(i, j, k); });
    });
  };
  const double blended = blend(around[2], in_slice);
  if (std::isnan(blended))
    return value_beside_gaps(array, {around[0].place(), around[1].place(), around[2].place()}) / array.white;
  return blended / array.white;
}

std::string ArrayData::explain_gap(const Point &point) const {
  return text("all its values near the point ", point_text(point), " are nan. ", cure);
}

double ArrayData::fine_length() const {
  double shortest = diagonal(box);
  for (int d = 0; d < 3; ++d)
    if (array.shape[d] > 1)
      shortest = std::min(shortest, (box.upper[d] - box.lower[d]) / static_cast<double>(array.shape[d]));
  return 1e-3 * shortest;
}

} // namespace phasefield
