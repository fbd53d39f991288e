#include <phasefield/measure/extremum.h>

#include <phasefield/base/parallel.h>

namespace phasefield {
namespace {

/// Of the unit cube. The error of a smooth maximum is the square of that of its place.
constexpr double least_step = 1e-6;
constexpr int max_rounds = 200;
/// A peak may rise this many times as far above the grid as parabolas through its neighbours do.
constexpr double optimism = 3;

/// The highest point of a cell's grid.
struct Peak {
  CellPoint point;
  double value;
  /// An estimate of how much higher the cell goes.
  double gain;
};

/// How far the parabola through a point of a line and two beside it rises above that point, within the line.
double parabola_gain(const LagrangeBasis &grid, const double *line, int stride, int index) {
  const int middle = std::clamp(index, 1, grid.size - 2);
  const auto slope_from = [&](int i) {
    return (line[(i + 1) * stride] - line[i * stride]) / (grid.points[i + 1] - grid.points[i]);
  };
  const double bend =
      (slope_from(middle) - slope_from(middle - 1)) / (grid.points[middle + 1] - grid.points[middle - 1]);
  if (!(bend < 0))
    return 0;
  const double x = grid.points[index];
  const double slope = slope_from(middle) + bend * (2 * x - grid.points[middle] - grid.points[middle + 1]);
  const double step = std::clamp(-slope / (2 * bend), -x, 1 - x);
  return step * (slope + bend * step);
}

Peak peak_of(std::size_t cell, const double *values, const LagrangeBasis &grid, int dimension) {
  const auto best = static_cast<int>(std::max_element(values, values + power(grid.size, dimension)) - values);
  Peak peak{{cell, {}}, values[best], 0};
  for (int d = 0, stride = 1; d < dimension; ++d, stride *= grid.size) {
    const int index = best / stride % grid.size;
    peak.point.unit[d] = grid.points[index];
    if (grid.size > 2)
      peak.gain += parabola_gain(grid, values + best - index * stride, stride, index);
  }
  return peak;
}

/// A pattern search, which needs no derivatives and so also finds the top of a kink.
double climb(CellFormula &formula, Peak peak) {
  const int dimension = formula.fields().dimension;
  const std::vector<Point> pattern = tensor_points({-1, 0, 1}, dimension);
  std::vector<CellPoint> trials(pattern.size(), peak.point);
  Vector values;
  double step = 0.5 / formula.grid().size;
  for (int round = 0; round < max_rounds && step > least_step; ++round) {
    for (std::size_t k = 0; k < pattern.size(); ++k)
      for (int d = 0; d < dimension; ++d)
        trials[k].unit[d] = std::clamp(peak.point.unit[d] + step * pattern[k][d], 0., 1.);
    formula.at_points(trials, values);
    const double before = peak.value;
    for (std::size_t k = 0; k < pattern.size(); ++k)
      if (values[k] > peak.value) {
        peak.point = trials[k];
        peak.value = values[k];
      }
    if (peak.value == before)
      step /= 4;
  }
  return peak.value;
}

/// For each lane, the highest value of a cell's grid, and a bound on the gain of its `Peak`.
std::pair<Batch, Batch> highest_and_gain(const Batch *values, const LagrangeBasis &grid, int dimension,
                                         const std::vector<std::array<double, 2>> &bend_weights) {
  const int n_points = power(grid.size, dimension);
  Batch highest = values[0];
  for (int point = 1; point < n_points; ++point)
    highest = values[point] > highest || is_nan(values[point]) ? values[point] : highest;
  Batch gain{};
  for (int stride = 1; stride < n_points; stride *= grid.size) {
    Batch sharpest{};
    for (int outer = 0; outer < n_points; outer += stride * grid.size)
      for (int i = 1; i + 1 < grid.size; ++i)
        for (int point = outer + i * stride; point < outer + (i + 1) * stride; ++point) {
          const Batch bend = bend_weights[i][0] * (values[point] - values[point - stride]) +
                             bend_weights[i][1] * (values[point] - values[point + stride]);
          sharpest = bend > sharpest ? bend : sharpest;
        }
    gain += sharpest;
  }
  return {highest, gain};
}

/// A parabola's top is at most half an interval from the highest of its three points.
std::vector<std::array<double, 2>> bend_weights_of(const LagrangeBasis &grid) {
  std::vector<std::array<double, 2>> weights(grid.size);
  for (int i = 1; i + 1 < grid.size; ++i) {
    const double before = grid.points[i] - grid.points[i - 1];
    const double after = grid.points[i + 1] - grid.points[i];
    const double factor = std::pow(std::max(before, after) / 2, 2) / (before + after);
    weights[i] = {factor / before, factor / after};
  }
  return weights;
}

} // namespace

double largest_value(CellFormula &formula) {
  const CellTable &table = formula.on_grid();
  const LagrangeBasis &grid = formula.grid();
  const int dimension = formula.fields().dimension;
  const auto bend_weights = bend_weights_of(grid);
  AlignedVector<Batch> ceilings(table.n_batches());
  Batch highest = Batch{} - HUGE_VAL;
  for (std::size_t b = 0; b < table.n_batches(); ++b) {
    const auto [own, gain] = highest_and_gain(table.batch(b), grid, dimension, bend_weights);
    ceilings[b] = own + optimism * gain;
    highest = own > highest || is_nan(own) ? own : highest;
  }
  Vector bounds{any_lane(is_nan(highest)) ? 1. : 0., -HUGE_VAL};
  for (std::size_t lane = 0; lane < batch_size; ++lane)
    bounds[1] = std::max(bounds[1], highest[lane]);
  parallel::max(bounds);
  if (bounds[0] > 0)
    return NAN;
  double largest = bounds[1];
  const double threshold = largest + 1e-13 * std::abs(largest);
  Vector values;
  for (std::size_t cell = 0; cell < table.n_cells; ++cell) {
    if (!(ceilings[cell / batch_size][cell % batch_size] > threshold))
      continue;
    table.copy(cell, values);
    if (const Peak peak = peak_of(cell, values.data(), grid, dimension);
        peak.value + optimism * peak.gain > threshold)
      largest = std::max(largest, climb(formula, peak));
  }
  return parallel::max(largest);
}

} // namespace phasefield
