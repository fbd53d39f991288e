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

/// Only the rim of the gaps is tested, since locating a point is slow.
bool is_inner_gap(const Array &array, const Array::Shape &index, const InsideTest &is_inside) {
  if (!is_gap(array, index))
    return false;
  std::array<Array::Shape, 7> stencil;
  stencil.fill(index);
  for (std::size_t d = 0; d < 3; ++d) {
    stencil[2 * d][d] -= std::min<std::size_t>(index[d], 1);
    stencil[2 * d + 1][d] = std::min(index[d] + 1, array.shape[d] - 1);
  }
  return !std::all_of(stencil.begin(), stencil.end(), [&](const auto &at) {
    return is_gap(array, at);
  }) && std::all_of(stencil.begin(), stencil.end(), [&](const Array::Shape &at) {
    return is_inside({static_cast<double>(at[0]), static_cast<double>(at[1]), static_cast<double>(at[2])});
  });
}

} // namespace

std::optional<Array::Shape> find_inner_gap(const Array &array, const InsideTest &is_inside) {
  for (std::size_t k = 0; k < array.shape[2]; ++k)
    for (std::size_t j = 0; j < array.shape[1]; ++j)
      for (std::size_t i = 0; i < array.shape[0]; ++i)
        if (is_inner_gap(array, {i, j, k}, is_inside))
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
