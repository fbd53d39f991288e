#include <phasefield/equation/path_integral.h>

#include <phasefield/base/parallel.h>
#include <phasefield/equation/field_scales.h>

namespace phasefield {
namespace {

/// Of the size of the w_j u_j at a node.
constexpr double tolerance = 1e-13;
/// Where a factor is made of noise, the halving would never end. A jump keeps one piece at each depth.
constexpr int max_halvings = 1000;
/// The points of a piece leave gaps of 0.22 of it.
constexpr double pieces_in_range = 256;
constexpr std::size_t chunk_size = 1024;

struct RulePoint {
  double place;
  double lobatto;
  double kronrod;
};

/// On the unit interval. The rules are exact up to the degrees 5 and 9.
const std::array<RulePoint, 7> &rule() {
  const double outer = std::sqrt(2. / 3) / 2;
  const double inner = std::sqrt(0.2) / 2;
  static const std::array<RulePoint, 7> points{{{0, 1. / 12, 77. / 2940},
                                                {0.5 - outer, 0, 432. / 2940},
                                                {0.5 - inner, 5. / 12, 625. / 2940},
                                                {0.5, 0, 672. / 2940},
                                                {0.5 + inner, 5. / 12, 625. / 2940},
                                                {0.5 + outer, 0, 432. / 2940},
                                                {1, 1. / 12, 77. / 2940}}};
  return points;
}

} // namespace

/// A part of one node's line, which runs from 0 to 1.
struct PathIntegral::Piece {
  std::size_t node;
  double start;
  double length;
};

PathIntegral::PathIntegral(const std::vector<Expression> &factors, const std::vector<std::string> &names)
    : formulas(factors, names) {
  for (const Expression &factor : factors)
    for (const std::string &name : names)
      may_have_peaks = may_have_peaks || !factor.is_polynomial_in(name);
}

std::vector<Vector> PathIntegral::factors_at(const Space &space, double time, const Arrays &values) const {
  std::vector<Vector> factors(values.size(), Vector(space.size()));
  formulas.evaluate(space.coordinates(), time, values, pointers_to(factors));
  return factors;
}

Vector PathIntegral::widths_of(const Space &space, const Arrays &from, const Arrays &to) {
  Vector extremes;
  for (std::size_t j = 0; j < from.size(); ++j) {
    const Range range = range_of(from[j], space.size()).including(range_of(to[j], space.size()));
    extremes.insert(extremes.end(), {-range.lowest, range.highest});
  }
  parallel::max(extremes);
  Vector widths(from.size());
  for (std::size_t j = 0; j < widths.size(); ++j)
    widths[j] = extremes[2 * j] + extremes[2 * j + 1];
  return widths;
}

std::array<Vector, 3> PathIntegral::integrate(const Space &space, double time, const Arrays &from,
                                              const Arrays &to, const std::vector<Piece> &pieces) const {
  const std::size_t n = pieces.size();
  std::array<Vector, 3> coordinates{Vector(n), Vector(n), Vector(n)};
  for (int d = 0; d < 3; ++d)
    for (std::size_t k = 0; k < n; ++k)
      coordinates[d][k] = space.coordinates()[d][pieces[k].node];
  std::vector<Vector> values(from.size(), Vector(n)), factors = values, starts = values, changes = values,
                                                      sizes = values;
  for (std::size_t j = 0; j < from.size(); ++j)
    for (std::size_t k = 0; k < n; ++k) {
      const double first = from[j][pieces[k].node];
      const double whole = to[j][pieces[k].node] - first;
      starts[j][k] = first + pieces[k].start * whole;
      changes[j][k] = pieces[k].length * whole;
      sizes[j][k] = std::abs(first) + std::abs(whole);
    }
  const std::vector<double *> inputs = pointers_to(values);
  Vector lobatto(n), kronrod(n), size(n);
  for (const RulePoint &point : rule()) {
    for (std::size_t j = 0; j < from.size(); ++j)
      add_scaled(starts[j], point.place, changes[j], values[j]);
    formulas.evaluate(coordinates, time, {inputs.begin(), inputs.end()}, pointers_to(factors));
    for (std::size_t j = 0; j < from.size(); ++j)
      for (std::size_t k = 0; k < n; ++k) {
        lobatto[k] += point.lobatto * factors[j][k] * changes[j][k];
        kronrod[k] += point.kronrod * factors[j][k] * changes[j][k];
        size[k] += point.kronrod * std::abs(factors[j][k]) * sizes[j][k];
      }
  }
  return {kronrod, lobatto, size};
}

Vector PathIntegral::between(const Space &space, double time, const Arrays &from, const Arrays &to,
                             const Vector &widths) const {
  const auto n_first_pieces = [&](std::size_t node) {
    double n = 0;
    for (std::size_t j = 0; j < from.size(); ++j)
      if (const double change = std::abs(to[j][node] - from[j][node]); change != 0)
        n = std::max(n,
                     may_have_peaks && !widths.empty() ? std::ceil(pieces_in_range * change / widths[j]) : 1);
    return static_cast<int>(std::min(std::max(n, 0.), pieces_in_range));
  };
  Vector sums(space.size());
  std::vector<int> n_halvings(sums.size());
  std::vector<Piece> pieces, halves;
  for (std::size_t node = 0; node < sums.size() || !pieces.empty(); pieces = std::exchange(halves, {})) {
    for (; node < sums.size() && pieces.size() < chunk_size; ++node)
      for (int k = 0, n = n_first_pieces(node); k < n; ++k)
        pieces.push_back({node, static_cast<double>(k) / n, 1. / n});
    const auto [kronrod, lobatto, size] = integrate(space, time, from, to, pieces);
    for (std::size_t k = 0; k < pieces.size(); ++k)
      if (const Piece &piece = pieces[k];
          std::abs(kronrod[k] - lobatto[k]) > tolerance * size[k] && ++n_halvings[piece.node] < max_halvings)
        for (const double half : {0., 0.5})
          halves.push_back({piece.node, piece.start + half * piece.length, piece.length / 2});
      else
        sums[piece.node] += kronrod[k];
  }
  return sums;
}

} // namespace phasefield
