// Every row of a linear table is a kink, but the scheme restarts wherever a step is made to end. So only some
// rows are chosen, and the error estimate looks after the others.

#include <phasefield/data/table.h>

#include <algorithm>
#include <cmath>

namespace phasefield {
namespace {

/// A table of so few rows is a schedule, each of whose corners is meant. A longer one is a log.
constexpr std::size_t max_schedule_rows = 100;
/// What is smaller than these shares of the range, or of the largest value, does not shape a log.
constexpr double least_share_of_range = 0.01;
constexpr double least_share_of_size = 0.002;
/// A bend of so many times the median stands out. Normal noise has none: it would be 6.7 standard deviations.
constexpr double prominence = 10;
/// The rows on each side with which a row is compared.
constexpr std::size_t neighbourhood = 16;
/// Of the largest value. What is larger is not taken for noise, however often it recurs.
constexpr double largest_noise = 0.05;

double median(std::vector<double> numbers) {
  const auto middle = numbers.begin() + static_cast<std::ptrdiff_t>(numbers.size() / 2);
  std::nth_element(numbers.begin(), middle, numbers.end());
  return *middle;
}

/// Of a row above the line between two others.
double height(const TableRows &rows, std::size_t before, std::size_t row, std::size_t after) {
  const std::vector<double> &x = rows.arguments, &y = rows.values;
  return y[row] - y[before] - (y[after] - y[before]) * ((x[row] - x[before]) / (x[after] - x[before]));
}

/// Douglas and Peucker's algorithm: adds the inner rows of a polygon that is within the tolerance of all.
void simplify(const TableRows &rows, std::size_t from, std::size_t to, double tolerance, int depth,
              std::vector<std::size_t> &kept) {
  std::size_t furthest = from;
  double distance = tolerance;
  for (std::size_t row = from + 1; row < to; ++row)
    if (const double own = std::abs(height(rows, from, row, to)); own > distance) {
      distance = own;
      furthest = row;
    }
  if (furthest == from)
    return;
  // A zigzag would be split one tooth at a time, in quadratic time.
  if (depth > 100)
    furthest = (from + to) / 2;
  simplify(rows, from, furthest, tolerance, depth + 1, kept);
  kept.push_back(furthest);
  simplify(rows, furthest, to, tolerance, depth + 1, kept);
}

std::vector<std::size_t> outline(const TableRows &rows, double tolerance) {
  std::vector<std::size_t> kept{0};
  simplify(rows, 0, rows.values.size() - 1, tolerance, 0, kept);
  kept.push_back(rows.values.size() - 1);
  return kept;
}

/// The sharpest row in each stretch of an outline that bends one way, such as the peak of a pulse.
void add_turns(const TableRows &rows, const std::vector<std::size_t> &kept,
               std::vector<std::size_t> &chosen) {
  double sharpest = 0;
  for (std::size_t k = 1; k + 1 < kept.size(); ++k) {
    const double own = height(rows, kept[k - 1], kept[k], kept[k + 1]);
    if (sharpest == 0 || (own > 0) != (sharpest > 0))
      chosen.push_back(kept[k]);
    else if (std::abs(own) > std::abs(sharpest))
      chosen.back() = kept[k];
    else
      continue;
    sharpest = own;
  }
}

TableRows only(const TableRows &rows, const std::vector<std::size_t> &chosen) {
  TableRows some;
  for (const std::size_t row : chosen) {
    some.arguments.push_back(rows.arguments[row]);
    some.values.push_back(rows.values[row]);
  }
  return some;
}

struct Scales {
  explicit Scales(const TableRows &rows) : bends(rows.values.size()) {
    const auto [lowest, highest] = std::minmax_element(rows.values.begin(), rows.values.end());
    range = *highest - *lowest;
    size = std::max(-*lowest, *highest);
    for (std::size_t row = 1; row + 1 < bends.size(); ++row)
      bends[row] = std::abs(height(rows, row - 1, row, row + 1));
    noise = std::min(prominence * median(bends), largest_noise * size);
  }

  bool stands_out(std::size_t row) const {
    const double *begin = bends.data() + row - std::min(row, neighbourhood);
    return bends[row] >
           prominence * median({begin, bends.data() + std::min(bends.size(), row + neighbourhood + 1)});
  }

  /// Each row's distance from the line between its neighbours.
  std::vector<double> bends;
  double range, size, noise;
};

} // namespace

std::vector<double> prominent_arguments(const Table &table) {
  const TableRows &rows = table.rows;
  const Scales scales(rows);
  std::vector<std::size_t> chosen{0, rows.values.size() - 1};
  if (table.interpolation == Table::linear && rows.values.size() <= max_schedule_rows)
    chosen = outline(rows, std::max(1e-4 * scales.range, 1e-12 * scales.size));
  else {
    const std::vector<std::size_t> kept = outline(
        rows,
        std::max({least_share_of_range * scales.range, least_share_of_size * scales.size, scales.noise}));
    add_turns(rows, kept, chosen);
    std::copy_if(kept.begin(), kept.end(), std::back_inserter(chosen),
                 [&](std::size_t row) { return scales.stands_out(row); });
  }
  std::sort(chosen.begin(), chosen.end());
  chosen.erase(std::unique(chosen.begin(), chosen.end()), chosen.end());
  return only(rows, chosen).arguments;
}

std::optional<TableRows> rows_without_noise(const TableRows &rows) {
  if (rows.values.size() <= max_schedule_rows)
    return {};
  const Scales scales(rows);
  return only(rows, outline(rows, std::max(scales.noise, 1e-9 * scales.size)));
}

} // namespace phasefield
