#include <phasefield/measure/cut_rectangles.h>

#include <phasefield/measure/cut_box.h>

namespace phasefield {
namespace {

using Word = SignTable::Word;

/// The crossings that are solved together, which then stay in the first-level cache.
constexpr int capacity = 256;
constexpr int newton_steps = 3;
/// A zero this close to a node may be one on the node, for which `CutBox` has a rule.
constexpr double near_node = 1e-9;

/// The edges of a box, counterclockwise from the bottom, on which a zero set that has the region to its left
/// starts and ends. The index has a bit for each corner that is inside, in lexicographic order.
constexpr std::array<std::array<int, 2>, 16> arc_edges{{{},
                                                        {0, 3},
                                                        {1, 0},
                                                        {1, 3},
                                                        {3, 2},
                                                        {0, 2},
                                                        {},
                                                        {1, 2},
                                                        {2, 1},
                                                        {},
                                                        {2, 0},
                                                        {2, 3},
                                                        {3, 1},
                                                        {0, 1},
                                                        {3, 0},
                                                        {}}};

/// For cells of n by n nodes.
template <int n>
class RectangleCutter {
public:
  RectangleCutter(CellFormula &formula, LevelSetMeasures &sums)
      : basis(formula.fields().basis), values(formula.at_nodes()), sums(sums) {}

  void add(std::size_t cell, Word inside, const std::array<double, 2> &sides) {
    const Word along_x = (inside ^ inside >> 1) & bits_below(n - 1, n);
    const Word along_y = (inside ^ inside >> n) & bits_below(n, n - 1);
    if ((along_x & along_x >> n & along_y) != 0)
      return left_out.push_back(cell);
    if (n_crossings + 2 * n * (n - 1) > capacity)
      finish();
    const double *nodal = values.of(cell);
    // The area is the integral of x dy round the region. Of the cell's sides, only the right one counts.
    cuts[n_cuts] = {cell, sides, static_cast<double>(inside >> (n * n - 1)), 0, 1};
    std::array<std::array<int, std::size_t{n} * n>, 2>
        numbers; // NOLINT(*-member-init): only crossings are read.
    for_each_bit(along_x, [&](int node) { numbers[0][node] = add_crossing<0>(nodal, node); });
    for_each_bit(along_y, [&](int node) { numbers[1][node] = add_crossing<1>(nodal, node); });
    for_each_bit((along_x | along_x >> n | along_y) & bits_below(n - 1, n - 1), [&](int node) {
      const auto [from, to] = arc_edges[(inside >> node & 3) | (inside >> (node + n) & 3) << 2];
      static constexpr std::array<int, 4> offsets{0, 1, n, 0};
      arcs[n_arcs++] = {n_cuts, numbers[from & 1][node + offsets[from]], numbers[to & 1][node + offsets[to]]};
    });
    ++n_cuts;
  }

  void finish() {
    find_zeros();
    for (int k = 0; k < n_crossings; ++k) {
      Cut &cut = cuts[owners[k]];
      cut.area += on_right_side[k] * y[k];
      cut.least_cosine = std::min(cut.least_cosine, is_found[k]);
    }
    for (int k = 0; k < n_arcs; ++k)
      add_arc(arcs[k]);
    for (int k = 0; k < n_cuts; ++k)
      if (const Cut &cut = cuts[k]; cut.least_cosine >= resolved_cosine) {
        sums.volume += cut.area * cut.sides[0] * cut.sides[1];
        sums.surface += cut.length;
      } else
        left_out.push_back(cut.cell);
    n_cuts = n_crossings = n_arcs = 0;
  }

  std::vector<std::size_t> left_out;

private:
  struct Cut {
    std::size_t cell;
    std::array<double, 2> sides;
    /// In the unit square, and in space.
    double area;
    double length;
    /// Between the normals at the ends of an arc; -1 if the cell is in doubt for another reason.
    double least_cosine;
  };
  struct Arc {
    int cut, from, to;
  };
  using Column = std::array<double, capacity>;

  static constexpr Word bits_below(int columns, int rows) {
    return rows == 0 ? 0 : bits_below(columns, rows - 1) << n | ((Word{1} << columns) - 1);
  }

  /// On the edge that starts at a node.
  template <int direction>
  int add_crossing(const double *nodal, int node) {
    constexpr std::size_t along = (direction == 0 ? 1 : n) * batch_size;
    constexpr std::size_t across = (direction == 0 ? n : 1) * batch_size;
    const int interval = direction == 0 ? node % n : node / n;
    const int line = direction == 0 ? node / n : node % n;
    const int k = n_crossings++;
    for (int i = 0; i < n; ++i) {
      double slope = 0;
      for (int j = 0; j < n; ++j)
        slope += basis.derivatives_at_points[line][j] * nodal[i * along + j * across];
      line_values[i][k] = nodal[i * along + line * across];
      slopes_across[i][k] = slope;
    }
    first[k] = nodal[node * batch_size];
    second[k] = nodal[node * batch_size + along];
    low[k] = basis.points[interval];
    high[k] = basis.points[interval + 1];
    level[k] = basis.points[line];
    directions[k] = direction;
    aspect[k] = cuts[n_cuts].sides[0] / cuts[n_cuts].sides[1];
    on_right_side[k] = direction == 1 && line == n - 1 ? std::copysign(1., first[k]) : 0;
    owners[k] = n_cuts;
    return k;
  }

  void find_zeros() {
    const auto load = [](const Column &column, int k) {
      return *reinterpret_cast<const Batch *>(&column[k]);
    };
    const auto store = [](Batch value, Column &column, int k) {
      *reinterpret_cast<Batch *>(&column[k]) = value;
    };
    const auto length_of = [](Batch a, Batch b) {
      Batch result = a * a + b * b;
      for (std::size_t lane = 0; lane < batch_size; ++lane)
        result[lane] = std::sqrt(result[lane]);
      return result;
    };
    for (int k = 0; k < n_crossings; k += batch_size) {
      std::array<Batch, n> polynomial{}, derivative_across{};
      for (int i = 0; i < n; ++i)
        for (int power = 0; power < n; ++power) {
          polynomial[power] += load(line_values[i], k) * basis.coefficients[i][power];
          derivative_across[power] += load(slopes_across[i], k) * basis.coefficients[i][power];
        }
      const Batch from = load(low, k), to = load(high, k);
      Batch root = from + (to - from) * load(first, k) / (load(first, k) - load(second, k));
      Batch step{}, slope{}, slope_across{};
      for (int iteration = 0; iteration <= newton_steps; ++iteration) {
        Batch value{};
        slope = slope_across = Batch{};
        for (int power = n - 1; power >= 0; --power) {
          slope = slope * (root - 0.5) + value;
          value = value * (root - 0.5) + polynomial[power];
          slope_across = slope_across * (root - 0.5) + derivative_across[power];
        }
        step = value / slope;
        root -= step;
      }
      const auto is_along_x = load(directions, k) == 0;
      const Batch by_x = is_along_x ? slope : slope_across, by_y = is_along_x ? slope_across : slope;
      const Batch in_cell = -1 / length_of(by_x, by_y);
      const Batch in_space = -1 / length_of(by_x, by_y * load(aspect, k));
      store(is_along_x ? root : load(level, k), x, k);
      store(is_along_x ? load(level, k) : root, y, k);
      store(in_cell * by_x, unit_normal_x, k);
      store(in_cell * by_y, unit_normal_y, k);
      store(in_space * by_x, normal_x, k);
      store(in_space * by_y * load(aspect, k), normal_y, k);
      const auto is_sound = step * step < 1e-14 && root > from + near_node && root < to - near_node &&
                            in_cell < 0 && in_cell > -1e100;
      store(is_sound ? Batch{} + 1 : Batch{} - 1, is_found, k);
    }
  }

  void add_arc(const Arc &arc) {
    const auto change = [&](const Column &column) { return column[arc.to] - column[arc.from]; };
    const auto square = [](double a, double b) { return a * a + b * b; };
    Cut &cut = cuts[arc.cut];
    const double dx = change(x), dy = change(y);
    const double sagitta = (change(unit_normal_x) * dx + change(unit_normal_y) * dy) / 8;
    cut.area += (x[arc.from] + dx / 2) * dy + 2. / 3 * std::sqrt(square(dx, dy)) * sagitta;
    cut.length += std::sqrt(square(dx * cut.sides[0], dy * cut.sides[1])) *
                  (1 + 1. / 24 * square(change(normal_x), change(normal_y)));
    cut.least_cosine =
        std::min(cut.least_cosine, 1 - square(change(unit_normal_x), change(unit_normal_y)) / 2);
  }

  /// Of each crossing: the values on its grid line and the slopes across that, its edge, and the results.
  alignas(Batch) std::array<Column, n> line_values{};
  std::array<Column, n> slopes_across{};
  Column first{}, second{}, low{}, high{}, level{}, directions{}, aspect{}, on_right_side{};
  Column x{}, y{}, unit_normal_x{}, unit_normal_y{}, normal_x{}, normal_y{}, is_found{};
  std::array<int, capacity> owners{};
  std::array<Arc, capacity> arcs{};
  std::array<Cut, capacity> cuts{};
  int n_crossings = 0, n_arcs = 0, n_cuts = 0;

  const LagrangeBasis &basis;
  const CellTable &values;
  LevelSetMeasures &sums;
};

template <int n>
std::vector<std::size_t> cut_all(CellFormula &formula, const std::vector<std::size_t> &cells,
                                 LevelSetMeasures &sums) {
  const SignTable &signs = formula.signs_at_nodes();
  RectangleCutter<n> cutter(formula, sums);
  // In a loop of their own, the cache misses overlap.
  std::vector<std::array<double, 2>> sides(cells.size());
  for (std::size_t k = 0; k < cells.size(); ++k)
    sides[k] = formula.fields().rectangle_sides()[cells[k]];
  for (std::size_t k = 0; k < cells.size(); ++k)
    cutter.add(cells[k], signs.word(cells[k], 0), sides[k]);
  cutter.finish();
  return std::move(cutter.left_out);
}

} // namespace

std::vector<std::size_t> cut_rectangles(CellFormula &formula, const std::vector<std::size_t> &cells,
                                        LevelSetMeasures &sums) {
  static constexpr std::array kernels{cut_all<2>, cut_all<3>, cut_all<4>, cut_all<5>, cut_all<6>, cut_all<7>};
  return kernels.at(formula.fields().basis.size - 2)(formula, cells, sums);
}

} // namespace phasefield
