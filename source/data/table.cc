#include <phasefield/data/table.h>

#include <phasefield/base/errors.h>
#include <phasefield/data/hash.h>

#include <algorithm>
#include <cmath>

namespace phasefield {
namespace {

using Range = Table::Range;

/// Of a table's width.
constexpr double rounding_slack = 1e-6;

Range hull(const Range &a, const Range &b) {
  return {std::min(a[0], b[0]), std::max(a[1], b[1])};
}

/// The second derivatives at the rows, from the widths and slopes of the pieces. With not-a-knot ends, the
/// first two pieces are one cubic, and so are the last two.
std::vector<double> spline_curvatures(const std::vector<double> &h, const std::vector<double> &slopes) {
  const std::size_t n = h.size();
  std::vector<double> m(n + 1, n == 2 ? 2 * (slopes[1] - slopes[0]) / (h[0] + h[1]) : 0);
  if (n < 3)
    return m;
  // The equations that join the slopes at the inner rows. Without m[0] and m[n] they are tridiagonal, and
  // diagonally dominant.
  std::vector<double> diagonal(n), above(n);
  for (std::size_t i = 1; i < n; ++i) {
    diagonal[i] = 2 * (h[i - 1] + h[i]);
    above[i] = h[i];
    m[i] = 6 * (slopes[i] - slopes[i - 1]);
  }
  const double first_ratio = h[0] / h[1], last_ratio = h[n - 1] / h[n - 2];
  diagonal[1] += h[0] * (1 + first_ratio);
  above[1] -= h[0] * first_ratio;
  diagonal[n - 1] += h[n - 1] * (1 + last_ratio);
  for (std::size_t i = 2; i < n; ++i) {
    const double below = h[i - 1] - (i == n - 1 ? h[i] * last_ratio : 0);
    const double factor = below / diagonal[i - 1];
    diagonal[i] -= factor * above[i - 1];
    m[i] -= factor * m[i - 1];
  }
  for (std::size_t i = n - 1; i > 0; --i)
    m[i] = (m[i] - above[i] * m[i + 1]) / diagonal[i];
  m[0] = m[1] + first_ratio * (m[1] - m[2]);
  m[n] = m[n - 1] + last_ratio * (m[n - 1] - m[n - 2]);
  return m;
}

} // namespace

Table::Table(TableRows given_rows, Interpolation interpolation)
    : rows(std::move(given_rows)), interpolation(interpolation) {
  const std::size_t n = rows.arguments.size() - 1;
  std::vector<double> h(n), slopes(n);
  for (std::size_t i = 0; i < n; ++i) {
    h[i] = rows.arguments[i + 1] - rows.arguments[i];
    slopes[i] = (rows.values[i + 1] - rows.values[i]) / h[i];
  }
  const std::vector<double> m =
      interpolation == spline ? spline_curvatures(h, slopes) : std::vector<double>(n + 1);
  for (std::size_t i = 0; i < n; ++i) {
    coefficients.push_back({rows.values[i], slopes[i] - h[i] * (2 * m[i] + m[i + 1]) / 6, m[i] / 2,
                            (m[i + 1] - m[i]) / (6 * h[i])});
    for (const double number :
         {h[i], coefficients[i][0], coefficients[i][1], coefficients[i][2], coefficients[i][3]})
      if (!(std::abs(number) < 1e150))
        throw InputError("its numbers or their slopes pass 1e150. Use other units.");
  }
  for (int order = 0; order <= degree(); ++order) {
    std::vector<Range> &tree = range_trees.emplace_back(2 * n);
    for (std::size_t i = 0; i < n; ++i)
      tree[n + i] = range_in(i, rows.arguments[i], rows.arguments[i + 1], order);
    for (std::size_t node = n - 1; node > 0; --node)
      tree[node] = hull(tree[2 * node], tree[2 * node + 1]);
  }
}

bool Table::is_past_ends(double argument) const {
  const double slack = rounding_slack * (last() - first());
  return argument < first() - slack || argument > last() + slack;
}

std::size_t Table::piece_at(double argument) const {
  const auto second = rows.arguments.begin() + 1;
  return std::upper_bound(second, rows.arguments.end() - 1, argument) - second;
}

double Table::value_in(std::size_t piece, double argument, int order) const {
  const auto [a, b, c, d] = coefficients[piece];
  const double s = argument - rows.arguments[piece];
  switch (order) {
  case 0:
    return argument == rows.arguments[piece + 1] ? rows.values[piece + 1] : a + s * (b + s * (c + s * d));
  case 1:
    return b + s * (2 * c + 3 * s * d);
  case 2:
    return 2 * c + 6 * s * d;
  default:
    return order == 3 ? 6 * d : 0;
  }
}

double Table::value(double argument, int order, std::size_t &piece) const {
  if (!(argument >= rows.arguments[piece] && argument < rows.arguments[piece + 1])) {
    if (std::isnan(argument))
      return argument;
    if (order > 0 && is_past_ends(argument))
      return 0;
    argument = std::clamp(argument, first(), last());
    piece = piece_at(argument);
  }
  return value_in(piece, argument, order);
}

Range Table::range_in(std::size_t piece, double from, double to, int order) const {
  Range range{HUGE_VAL, -HUGE_VAL};
  const auto add = [&](double argument) {
    if (argument >= from && argument <= to) {
      const double value = value_in(piece, argument, order);
      range = hull(range, {value, value});
    }
  };
  add(from);
  add(to);
  // The zeros of the next derivative. Those that do not exist come out as infinite, or not a number.
  const auto [a, b, c, d] = coefficients[piece];
  if (interpolation == spline && order == 0) {
    const double q = -(c + std::copysign(std::sqrt(c * c - 3 * b * d), c));
    add(rows.arguments[piece] + q / (3 * d));
    add(rows.arguments[piece] + b / q);
  } else if (interpolation == spline && order == 1)
    add(rows.arguments[piece] - c / (3 * d));
  return range;
}

Range Table::range(double from, double to, int order) const {
  Range range{HUGE_VAL, -HUGE_VAL};
  if (order > 0 && (is_past_ends(from) || is_past_ends(to)))
    range = {0, 0};
  from = std::isnan(from) ? first() : std::clamp(from, first(), last());
  to = std::isnan(to) ? last() : std::clamp(to, from, last());
  const std::size_t low = piece_at(from), high = piece_at(to);
  range = hull(range, range_in(low, from, std::min(to, rows.arguments[low + 1]), order));
  range = hull(range, range_in(high, std::max(from, rows.arguments[high]), to, order));
  const std::vector<Range> &tree = range_trees[order];
  const std::size_t n = coefficients.size();
  for (std::size_t begin = n + low + 1, end = n + high; begin < end; begin /= 2, end /= 2) {
    if (begin % 2 == 1)
      range = hull(range, tree[begin++]);
    if (end % 2 == 1)
      range = hull(range, tree[--end]);
  }
  return range;
}

std::uint64_t Table::hash() const {
  std::uint64_t hash = degree();
  for (const std::vector<double> *column : {&rows.arguments, &rows.values})
    for (const double number : *column)
      add_to_hash(hash, number);
  return hash;
}

} // namespace phasefield
