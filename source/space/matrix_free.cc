#include <phasefield/space/matrix_free.h>

#include <phasefield/space/sum_factorization.h>

#include <limits>
#include <numeric>

namespace phasefield {
namespace {

template <typename Number>
bool is_within(const Pack<Number> &values, const Pack<Number> &squared_bounds) {
  const auto exceeds = values * values > squared_bounds;
  bool any = false;
  for (std::size_t lane = 0; lane < pack_width<Number>; ++lane)
    any |= exceeds[lane] != 0;
  return !any;
}

} // namespace

template <typename Number>
void MatrixFree<Number>::reinit(const CellOperator &cells, double scale, double neglected) {
  const CellQuadrature &quadrature = cells.quadrature;
  space = &quadrature.space;
  // Neither the factors nor the masses keep their units, which could leave the range of single precision.
  const double unit = space->volume() / static_cast<double>(space->n_global_nodes());
  inverse_mass.resize(space->size());
  std::transform(space->mass().begin(), space->mass().end(), inverse_mass.begin(),
                 [=](double mass) { return static_cast<Number>(unit / mass); });
  sums.resize(whole_slices(space->nodes().ghosted_size()));
  pairs = cells.pairs(false);
  kinds.clear();
  factors.clear();

  const bool is_general = cells.has_general_terms();
  const int n = quadrature.n_points;
  const std::size_t n_entries = is_general ? pairs.size() : symmetric_index(quadrature.dimension, 0);
  // A batch in single precision is two of the quadrature's.
  constexpr std::size_t n_parts = pack_width<Number> / batch_size;
  using Part = typename PackOf<Number, batch_size * sizeof(Number)>::type;
  CellOperator::Factors given;
  for (std::size_t first = 0; first < quadrature.n_batches(); first += n_parts) {
    const std::size_t start = factors.size();
    factors.resize(start + n_entries * n);
    for (std::size_t b = first; b < std::min(first + n_parts, quadrature.n_batches()); ++b) {
      cells.factors(b, given);
      for (std::size_t k = 0; k < given.pairs.size(); ++k) {
        const std::size_t entry =
            is_general ? k : symmetric_index(given.pairs[k].test - 1, given.pairs[k].trial - 1);
        Part *parts = reinterpret_cast<Part *>(&factors[start + entry * n]) + (b - first);
        for (int q = 0; q < n; ++q)
          parts[q * n_parts] = __builtin_convertvector(scale / unit * given.values[k * n + q], Part);
      }
    }
    kinds.push_back(is_general ? Kind::general : simplify_last(neglected));
  }
}

template <typename Number>
auto MatrixFree<Number>::simplify_last(double neglected) -> Kind {
  const ReferenceCell &reference = space->reference();
  const int dimension = reference.dimension;
  const int n = reference.n_nodes;
  const int n_entries = symmetric_index(dimension, 0);
  const std::size_t start = factors.size() - n_entries * n;
  Pack<Number> *own = &factors[start];
  std::array<Pack<Number>, symmetric_index(3, 0)> means{};
  for (int entry = 0; entry < n_entries; ++entry)
    means[entry] = std::accumulate(own + entry * n, own + (entry + 1) * n, Pack<Number>{});

  const auto share =
      static_cast<Number>(std::max<double>(neglected, 16 * std::numeric_limits<Number>::epsilon()));
  bool is_constant = true;
  bool is_diagonal = true;
  for (int a = 0; a < dimension; ++a)
    for (int b = 0; b <= a; ++b) {
      const int entry = symmetric_index(a, b);
      const Pack<Number> bounds = share * share * means[symmetric_index(a, a)] * means[symmetric_index(b, b)];
      for (int q = 0; q < n && (is_constant || (is_diagonal && a != b)); ++q) {
        const Pack<Number> value = own[entry * n + q] / static_cast<Number>(reference.weights[q]);
        is_constant = is_constant && is_within<Number>(value - means[entry], bounds);
        is_diagonal = is_diagonal && (a == b || is_within<Number>(value, bounds));
      }
    }

  const int n_stored = is_constant ? 1 : n;
  if (is_constant)
    std::copy_n(means.begin(), n_entries, own);
  for (int a = 1; a < dimension && is_diagonal; ++a)
    std::copy_n(own + symmetric_index(a, a) * n_stored, n_stored, own + a * n_stored);
  factors.resize(start + (is_diagonal ? dimension : n_entries) * n_stored);
  if (is_constant)
    return is_diagonal ? Kind::constant_diagonal : Kind::constant_symmetric;
  return is_diagonal ? Kind::diagonal : Kind::symmetric;
}

template <typename Number>
std::size_t MatrixFree<Number>::bytes() const {
  return factors.size() * sizeof(Pack<Number>) + inverse_mass.size() * sizeof(Number) +
         space->batches().bytes();
}

template <typename Number>
bool MatrixFree<Number>::is_cheapest() const {
  return std::all_of(kinds.begin(), kinds.end(), [](Kind kind) { return kind == Kind::constant_diagonal; });
}

template <typename Number>
template <int dimension, int n>
void MatrixFree<Number>::apply_to_cells(const Number *x) const {
  using Kernels = SumFactorization<Number, dimension, n>;
  const Kernels kernels(space->reference());
  constexpr int n_points = Kernels::n_points;
  constexpr int n_entries = symmetric_index(dimension, 0);
  Pack<Number> u[(dimension + 1) * n_points], result[(dimension + 1) * n_points];
  const CellBatches &batches = space->batches();
  const Pack<Number> *factor = factors.data();
  for (std::size_t b = 0; b < kinds.size(); ++b) {
    batches.gather(b, x, u);
    switch (kinds[b]) {
    case Kind::constant_diagonal:
      kernels.template apply_diagonal<true>(factor, u, result);
      factor += dimension;
      break;
    case Kind::constant_symmetric:
      kernels.template apply_symmetric<true>(factor, u, u + n_points, result);
      factor += n_entries;
      break;
    case Kind::diagonal:
      kernels.template apply_diagonal<false>(factor, u, result);
      factor += dimension * n_points;
      break;
    case Kind::symmetric:
      kernels.template apply_symmetric<false>(factor, u, u + n_points, result);
      factor += n_entries * n_points;
      break;
    case Kind::general:
      kernels.apply_general(pairs, factor, u, result);
      factor += pairs.size() * n_points;
    }
    batches.scatter(b, result, sums.data());
  }
}

template <typename Number>
void MatrixFree<Number>::accumulate(Number *x) const {
  using Self = MatrixFree;
  static constexpr std::array kernels{
      std::array{&Self::apply_to_cells<2, 2>, &Self::apply_to_cells<2, 3>, &Self::apply_to_cells<2, 4>,
                 &Self::apply_to_cells<2, 5>, &Self::apply_to_cells<2, 6>, &Self::apply_to_cells<2, 7>},
      std::array{&Self::apply_to_cells<3, 2>, &Self::apply_to_cells<3, 3>, &Self::apply_to_cells<3, 4>,
                 &Self::apply_to_cells<3, 5>, &Self::apply_to_cells<3, 6>, &Self::apply_to_cells<3, 7>}};
  const ReferenceCell &reference = space->reference();
  space->nodes().update_ghosts(x);
  (this->*kernels.at(reference.dimension - 2).at(reference.degree - 1))(x);
  space->nodes().add_to_owners(sums.data());
  std::fill(sums.begin() + space->size(), sums.end(), 0);
}

template class MatrixFree<float>;
template class MatrixFree<double>;

} // namespace phasefield
