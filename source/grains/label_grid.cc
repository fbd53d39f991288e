#include <phasefield/grains/label_grid.h>

#include <map>
#include <utility>

namespace phasefield {
namespace {

constexpr int most_grains_between = 2;
/// In squared diagonals of the box: further than any voxel.
constexpr float far = 4;

/// Of each pair of opposite steps to a neighbouring voxel, one.
std::vector<LabelGrid::Index> directions(const LabelGrid::Index &shape) {
  std::vector<LabelGrid::Index> steps;
  for (int code = 14; code < 27; ++code) {
    const LabelGrid::Index step{code % 3 - 1, code / 3 % 3 - 1, code / 9 - 1};
    if ((step[0] == 0 || shape[0] > 1) && (step[1] == 0 || shape[1] > 1) && (step[2] == 0 || shape[2] > 1))
      steps.push_back(step);
  }
  return steps;
}

/// min over j of values[j] + (spacing (i - j))^2, by Felzenszwalb and Huttenlocher's envelope of parabolas.
std::vector<double> lower_envelope(const std::vector<double> &values, double spacing) {
  std::vector<int> parabolas;
  std::vector<double> starts;
  const auto n = static_cast<int>(values.size());
  for (int j = 0; j < n; ++j) {
    double start = -std::numeric_limits<double>::infinity();
    for (; !parabolas.empty(); parabolas.pop_back(), starts.pop_back()) {
      const int k = parabolas.back();
      start = ((values[j] - values[k]) / (spacing * spacing) / (j - k) + j + k) / 2;
      if (start > starts.back())
        break;
    }
    parabolas.push_back(j);
    starts.push_back(start);
  }
  std::vector<double> result(n);
  std::size_t k = 0;
  for (int i = 0; i < n; ++i) {
    while (k + 1 < starts.size() && starts[k + 1] < i)
      ++k;
    result[i] = values[parabolas[k]] + std::pow(spacing * (i - parabolas[k]), 2);
  }
  return result;
}

} // namespace

LabelGrid::LabelGrid(const Index &shape, const Box &box, const std::array<bool, 3> &periodic)
    : shape(shape), box(box), periodic(periodic), labels(place_of({0, 0, shape[2]}), none) {
  for (int d = 0; d < 3; ++d)
    if (shape[d] > 1)
      spacing[d] = (box.upper[d] - box.lower[d]) / shape[d];
}

Point LabelGrid::center(const Index &index) const {
  Point point{};
  for (int d = 0; d < 3; ++d)
    point[d] = between(box.lower[d], box.upper[d], (index[d] + 0.5) / shape[d]);
  return point;
}

int LabelGrid::label_at(const Point &point) const {
  Index index{};
  for (int d = 0; d < 3; ++d)
    if (shape[d] > 1)
      index[d] = static_cast<int>(std::clamp((point[d] - box.lower[d]) / spacing[d], 0., shape[d] - 1.));
  return labels[place_of(index)];
}

bool LabelGrid::advance(Index &index, const Index &step) const {
  for (int d = 0; d < 3; ++d) {
    index[d] += step[d];
    if (index[d] >= 0 && index[d] < shape[d])
      continue;
    if (!periodic[d])
      return false;
    index[d] = (index[d] + shape[d]) % shape[d];
  }
  return true;
}

GrainGraph LabelGrid::graph(std::size_t n_grains) const {
  double volume = static_cast<double>(labels.size()) / static_cast<double>(n_grains);
  int dimension = 0;
  for (int d = 0; d < 3; ++d)
    if (shape[d] > 1) {
      volume *= spacing[d];
      ++dimension;
    }
  const double diameter = std::pow(volume, 1. / std::max(dimension, 1));
  const int longest = *std::max_element(shape.begin(), shape.end());

  // Gaps are measured along the grid's lines and diagonals, from each voxel at which one leaves a grain.
  std::vector<std::map<int, double>> gaps(n_grains);
  for (const Index &step : directions(shape)) {
    const double stride = length({step[0] * spacing[0], step[1] * spacing[1], step[2] * spacing[2]});
    for_each_voxel([&](Index index) {
      const int own = labels[place_of(index)];
      int last = own;
      for (int n = 0, n_met = 0; own != none && n_met <= most_grains_between && n < longest; ++n) {
        if (!advance(index, step) || labels[place_of(index)] == own)
          return;
        if (const int label = labels[place_of(index)]; std::exchange(last, label) != label) {
          ++n_met;
          if (label != none) {
            double &gap = gaps[own].emplace(label, n * stride).first->second;
            gap = std::min(gap, n * stride);
          }
        }
      }
    });
  }
  std::vector<GrainGraph::Edge> edges;
  for (std::size_t grain = 0; grain < n_grains; ++grain)
    for (const auto &[other, gap] : gaps[grain])
      edges.push_back({static_cast<int>(grain), other, 1 / (1 + gap / diameter)});
  return {n_grains, edges};
}

void LabelGrid::complete_squares(std::vector<float> &squares) const {
  for (int d = 0; d < 3; ++d) {
    // A periodic line gets half of itself at each end.
    const int margin = periodic[d] ? shape[d] / 2 : 0;
    std::vector<double> line(shape[d] + 2 * margin);
    for_each_voxel([&](Index index) {
      if (index[d] > 0 || shape[d] == 1)
        return;
      for (std::size_t i = 0; i < line.size(); ++i) {
        index[d] = (static_cast<int>(i) + shape[d] - margin) % shape[d];
        line[i] = squares[place_of(index)];
      }
      const std::vector<double> least = lower_envelope(line, spacing[d] / diagonal(box));
      for (index[d] = 0; index[d] < shape[d]; ++index[d])
        squares[place_of(index)] = static_cast<float>(least[index[d] + margin]);
    });
  }
}

std::vector<float> LabelGrid::signed_distances(const std::vector<bool> &is_chosen) const {
  const double unit = diagonal(box);
  double shortest = unit;
  for (const double side : spacing)
    shortest = side > 0 ? std::min(shortest, side) : shortest;
  std::vector<float> distances(labels.size()), squares(labels.size());
  for (const bool is_inside : {false, true}) {
    const auto is_measured = [&](int label) { return (label != none && is_chosen[label]) == is_inside; };
    std::transform(labels.begin(), labels.end(), squares.begin(),
                   [&](int label) { return is_measured(label) ? far : 0; });
    complete_squares(squares);
    // The edge lies halfway to the nearest centre on its other side.
    for (std::size_t k = 0; k < labels.size(); ++k)
      if (is_measured(labels[k]))
        distances[k] =
            static_cast<float>((is_inside ? 1 : -1) * (unit * std::sqrt(squares[k]) - shortest / 2));
  }
  return distances;
}

double LabelGrid::interpolate(const std::vector<float> &values, const Point &point) const {
  std::array<Index, 2> corners{};
  Point fractions{};
  for (int d = 0; d < 3; ++d)
    if (shape[d] > 1) {
      const double position = std::clamp((point[d] - box.lower[d]) / spacing[d], 0., 1. * shape[d]) - 0.5;
      fractions[d] = position - std::floor(position);
      for (const int side : {0, 1}) {
        const int index = static_cast<int>(std::floor(position)) + side;
        corners[side][d] = periodic[d] ? (index + shape[d]) % shape[d] : std::clamp(index, 0, shape[d] - 1);
      }
    }
  double sum = 0;
  for (int corner = 0; corner < 8; ++corner) {
    Index index{};
    double weight = 1;
    for (int d = 0; d < 3; ++d) {
      index[d] = corners[corner >> d & 1][d];
      weight *= (corner >> d & 1) != 0 ? fractions[d] : 1 - fractions[d];
    }
    sum += weight * values[place_of(index)];
  }
  return sum;
}

} // namespace phasefield
