#include <phasefield/equation/path_integral.h>

namespace phasefield {
namespace {

/// Of the size of the w_j u_j at a node.
constexpr double tolerance = 1e-13;
/// Where a factor is made of noise, the halving would never end. A jump keeps one piece at each depth.
constexpr int max_pieces = 400;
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

/// A part of one node's line, which runs from 0 to 1.
struct Piece {
  std::size_t node;
  double start;
  double length;
  double lobatto = 0;
  double kronrod = 0;
  double size = 0;
};

void integrate(const Discretization &discretization, const Formulas &formulas,
               const std::vector<std::size_t> &blocks, const Vector &from, const Vector &to,
               std::vector<Piece> &pieces) {
  const std::size_t n = pieces.size();
  std::array<Vector, 3> coordinates;
  for (int d = 0; d < 3; ++d)
    for (const Piece &piece : pieces)
      coordinates[d].push_back(discretization.space.coordinates()[d][piece.node]);
  std::vector<Vector> values(blocks.size(), Vector(n)), factors = values, starts = values, changes = values;
  std::vector<const double *> inputs;
  std::vector<double *> outputs;
  for (std::size_t j = 0; j < blocks.size(); ++j) {
    inputs.push_back(values[j].data());
    outputs.push_back(factors[j].data());
    for (std::size_t k = 0; k < n; ++k) {
      const double first = discretization.block(from, blocks[j])[pieces[k].node];
      const double whole = discretization.block(to, blocks[j])[pieces[k].node] - first;
      starts[j][k] = first + pieces[k].start * whole;
      changes[j][k] = pieces[k].length * whole;
    }
  }
  for (const RulePoint &point : rule()) {
    for (std::size_t j = 0; j < blocks.size(); ++j)
      add_scaled(starts[j], point.place, changes[j], values[j]);
    formulas.evaluate(coordinates, 0, inputs, outputs);
    for (std::size_t j = 0; j < blocks.size(); ++j)
      for (std::size_t k = 0; k < n; ++k) {
        pieces[k].lobatto += point.lobatto * factors[j][k] * changes[j][k];
        pieces[k].kronrod += point.kronrod * factors[j][k] * changes[j][k];
        pieces[k].size += point.kronrod * std::abs(factors[j][k]) *
                          (std::abs(values[j][k]) + std::abs(changes[j][k]) / pieces[k].length);
      }
  }
}

} // namespace

Vector path_integrals(const Discretization &discretization, const Formulas &factors,
                      const std::vector<std::size_t> &blocks, const Vector &from, const Vector &to) {
  Vector sums(discretization.n_nodes());
  std::vector<int> n_pieces(sums.size());
  std::vector<Piece> pieces, halves;
  for (std::size_t first = 0; first < sums.size(); first += chunk_size) {
    for (std::size_t node = first; node < std::min(first + chunk_size, sums.size()); ++node)
      pieces.push_back({node, 0, 1});
    for (; !pieces.empty(); pieces = std::exchange(halves, {})) {
      integrate(discretization, factors, blocks, from, to, pieces);
      for (const Piece &piece : pieces)
        if (std::abs(piece.kronrod - piece.lobatto) > tolerance * piece.size && ++n_pieces[piece.node] < max_pieces)
          for (const double half : {0., 0.5})
            halves.push_back({piece.node, piece.start + half * piece.length, piece.length / 2});
        else
          sums[piece.node] += piece.kronrod;
    }
  }
  return sums;
}

} // namespace phasefield
