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

} // namespace

double largest_value(CellFormula &formula) {
  const Vector &values = formula.on_grid();
  const std::size_t n_cells = formula.fields().space.cells().size();
  std::vector<Peak> peaks;
  peaks.reserve(n_cells);
  Vector bounds{has_nan(values) ? 1. : 0., -std::numeric_limits<double>::infinity()};
  for (std::size_t cell = 0; cell < n_cells; ++cell) {
    peaks.push_back(
        peak_of(cell, &values[cell * (values.size() / n_cells)], formula.grid(), formula.fields().dimension));
    bounds[1] = std::max(bounds[1], peaks.back().value);
  }
  parallel::max(bounds);
  if (bounds[0] > 0)
    return NAN;
  const double on_grid = bounds[1];
  double largest = on_grid;
  for (const Peak &peak : peaks)
    if (peak.value + optimism * peak.gain > on_grid + 1e-13 * std::abs(on_grid))
      largest = std::max(largest, climb(formula, peak));
  return parallel::max(largest);
}

} // namespace phasefield
