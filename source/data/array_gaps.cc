#include <phasefield/data/array_gaps.h>

#include <algorithm>
#include <cmath>

namespace phasefield {
namespace {

/// In voxels. The tip of a sharp corner may be so far from the first centre that it holds.
constexpr int longest_reach = 8;

bool is_gap(const Array &array, const Array::Shape &index) {
  return std::isnan(array.at(index[0], index[1], index[2]));
}

bool touches_number(const Array &array, const Array::Shape &index) {
  for (int side = 0; side < 6; ++side) {
    Array::Shape next = index;
    // Below 0 it wraps round, and so is past the end too.
    next[side / 2] += side % 2 == 0 ? -1 : 1;
    if (next[side / 2] < array.shape[side / 2] && !is_gap(array, next))
      return true;
  }
  return false;
}

bool is_deep(const Array &array, const Point &center, const Point &margin, const InsideTest &is_inside) {
  for (int d = 0; d < 3; ++d)
    for (const double sign : {-1., 1.}) {
      Point place = center;
      place[d] = std::clamp(center[d] + sign * margin[d], 0., static_cast<double>(array.shape[d] - 1));
      if (place != center && !is_inside(place))
        return false;
    }
  return is_inside(center);
}

} // namespace

std::optional<Array::Shape> find_inner_gap(const Array &array, const Point &margin,
                                           const InsideTest &is_inside) {
  for (std::size_t k = 0; k < array.shape[2]; ++k)
    for (std::size_t j = 0; j < array.shape[1]; ++j)
      for (std::size_t i = 0; i < array.shape[0]; ++i)
        // Only the rim of the gaps is tested, since locating a point is slow.
        if (is_gap(array, {i, j, k}) && touches_number(array, {i, j, k}) &&
            is_deep(array, {static_cast<double>(i), static_cast<double>(j), static_cast<double>(k)}, margin,
                    is_inside))
          return Array::Shape{i, j, k};
  return {};
}

double value_beside_gaps(const Array &array, const Point &place) {
  for (int reach = 1; reach <= longest_reach; reach *= 2) {
    Array::Shape first{}, end{};
    for (int d = 0; d < 3; ++d) {
      first[d] = static_cast<std::size_t>(std::max(0., std::floor(place[d]) + 1 - reach));
      end[d] = std::min(array.shape[d], static_cast<std::size_t>(place[d]) + 1 + reach);
    }
    const auto hat = [&](int d, std::size_t i) {
      return reach - std::abs(static_cast<double>(i) - place[d]);
    };
    double sum = 0, weights = 0;
    for (std::size_t k = first[2]; k < end[2]; ++k)
      for (std::size_t j = first[1]; j < end[1]; ++j)
        for (std::size_t i = first[0]; i < end[0]; ++i)
          if (!is_gap(array, {i, j, k})) {
            const double weight = hat(0, i) * hat(1, j) * hat(2, k);
            sum += weight * array.at(i, j, k);
            weights += weight;
          }
    if (weights > 0)
      return sum / weights;
  }
  return NAN;
}

} // namespace phasefield
