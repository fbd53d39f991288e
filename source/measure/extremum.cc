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
double climb(CellFormula &formula, double sign, Peak peak) {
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
      if (sign * values[k] > peak.value) {
        peak.point = trials[k];
        peak.value = sign * values[k];
      }
    if (peak.value == before)
      step /= 4;
  }
  return peak.value;
}

/// Three successive points of a grid line.
struct Triple {
  int middle;
  int stride;
  /// The sign over each of the two intervals.
  double before;
  double after;
  /// The first interval's share of both.
  double share;
  /// Turns a change of slope into the parabola's greatest gain: its top is at most half an interval from the
  /// highest point.
  double reach;
};

/// By direction.
std::vector<std::vector<Triple>> triples_of(const LagrangeBasis &grid, int n_points, double sign) {
  std::vector<std::vector<Triple>> triples;
  for (int stride = 1; stride < n_points; stride *= grid.size) {
    std::vector<Triple> &own = triples.emplace_back();
    for (int point = 0; point < n_points; ++point)
      if (const int i = point / stride % grid.size; i > 0 && i + 1 < grid.size) {
        const double before = grid.points[i] - grid.points[i - 1];
        const double after = grid.points[i + 1] - grid.points[i];
        own.push_back({point, stride, sign / before, sign / after, before / (before + after),
                       std::pow(std::max(before, after) / 2, 2) / (before + after)});
      }
  }
  return triples;
}

/// For each lane, a bound on the gain of a cell's `Peak`.
Batch gain_bound(const Batch *values, const std::vector<std::vector<Triple>> &triples) {
  Batch gain{};
  for (const std::vector<Triple> &own : triples) {
    Batch largest{};
    for (const auto &[middle, stride, before, after, share, reach] : own) {
      const Batch first_slope = before * (values[middle] - values[middle - stride]);
      const Batch bend = first_slope - after * (values[middle + stride] - values[middle]);
      const Batch slope_at_start = first_slope + share * bend;
      // The slope falls by twice the bend from the first point to the last.
      const Batch rise = slope_at_start * (2 * bend - slope_at_start) > 0 ? reach * bend : 0;
      largest = rise > largest ? rise : largest;
    }
    gain += largest;
  }
  return gain;
}

} // namespace

double largest_value(CellFormula &formula, double sign) {
  const CellTable &table = formula.on_grid();
  const LagrangeBasis &grid = formula.grid();
  const int dimension = formula.fields().dimension;
  const auto triples = triples_of(grid, table.n_points, sign);
  AlignedVector<Batch> ceilings(table.n_batches());
  Batch highest = Batch{} - HUGE_VAL;
  auto nans = is_nan(Batch{});
  for (std::size_t b = 0; b < table.n_batches(); ++b) {
    Batch top = Batch{} - HUGE_VAL;
    for (int point = 0; point < table.n_points; ++point) {
      const Batch value = sign * table.batch(b)[point];
      top = value > top ? value : top;
      nans |= is_nan(value);
    }
    ceilings[b] = top + optimism * gain_bound(table.batch(b), triples);
    highest = top > highest ? top : highest;
  }
  Vector bounds{any_lane(nans) ? 1. : 0., -HUGE_VAL};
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
    for (double &value : values)
      value *= sign;
    if (const Peak peak = peak_of(cell, values.data(), grid, dimension);
        peak.value + optimism * peak.gain > threshold)
      largest = std::max(largest, climb(formula, sign, peak));
  }
  return parallel::max(largest);
}

} // namespace phasefield
