#include <phasefield/measure/level_set.h>

#include <phasefield/base/parallel.h>
#include <phasefield/measure/bracket.h>
#include <phasefield/measure/cut_box.h>
#include <phasefield/measure/cut_rectangles.h>

namespace phasefield {
namespace {

/// How often a cell may be halved, by dimension. Formulas other than polynomials may describe thin layers,
/// and corners.
constexpr std::array<int, 3> polynomial_depths{0, 2, 1};
constexpr std::array<int, 3> formula_depths{10, 4, 3};
/// A second difference is sharp from this share of the largest difference.
constexpr double sharp_bend = 0.1;
/// Of a patch's largest value: what counts as zero, so that two cells agree about a contour on their face.
constexpr double zero_share = 1e-12;

/// A cube within a cell's unit cube.
struct Patch {
  std::size_t cell;
  Point origin{};
  double size = 1;
  int depth = 0;
};

/// Cuts a cell along the lines of the formula's grid, and measures the boxes between them.
class CellCutter {
public:
  explicit CellCutter(CellFormula &formula)
      : formula(formula), fields(formula.fields()), grid(formula.grid()),
        dimension(fields.dimension), strides{1, grid.size, grid.size * grid.size},
        n_points(power(grid.size, dimension)),
        max_depth((formula.is_polynomial() ? polynomial_depths : formula_depths)[dimension - 1]),
        values(n_points), crossing_numbers(3 * n_points) {
    for (int point = 0; point < n_points; ++point)
      indices.push_back({point % grid.size, point / grid.size % grid.size, point / strides[2]});
  }

  /// Whether the values bend sharply next to zero, as they do round a layer that is thinner than the grid.
  bool may_hide_zeros(const double *own) const {
    double steepest = 0;
    double sharpest = 0;
    for (int d = 0; d < dimension; ++d)
      for (int point = 0; point < n_points; ++point) {
        const int i = indices[point][d];
        if (i == 0 || i + 1 == grid.size)
          continue;
        const double before = own[point - strides[d]];
        const double after = own[point + strides[d]];
        const double share =
            (grid.points[i] - grid.points[i - 1]) / (grid.points[i + 1] - grid.points[i - 1]);
        const double bend = 2 * std::abs(own[point] - before - share * (after - before));
        steepest = std::max({steepest, std::abs(after - own[point]), std::abs(own[point] - before)});
        if (bend > std::min({std::abs(before), std::abs(own[point]), std::abs(after)}))
          sharpest = std::max(sharpest, bend);
      }
    return sharpest > sharp_bend * steepest;
  }

  CutSums cut(std::size_t cell, const double *cell_values) {
    CutSums total;
    patches.assign(1, {cell});
    while (!patches.empty()) {
      const Patch patch = patches.back();
      patches.pop_back();
      sample(patch, cell_values);
      const bool may_split = patch.depth < max_depth;
      const bool is_suspect = may_split && !formula.is_polynomial() && may_hide_zeros(values.data());
      const CutSums sums = is_suspect ? CutSums() : measure(patch);
      if (is_suspect || (may_split && sums.least_cosine < resolved_cosine)) {
        split(patch);
        continue;
      }
      total.inside += sums.inside;
      total.outside += sums.outside;
      total.surface += sums.surface;
    }
    return total;
  }

private:
  Point unit_point(const Patch &patch, int point) const {
    Point unit{};
    for (int d = 0; d < dimension; ++d)
      unit[d] = patch.origin[d] + patch.size * grid.points[indices[point][d]];
    return unit;
  }

  void split(const Patch &patch) {
    for (int child = 0; child < 1 << dimension; ++child) {
      Patch &half = patches.emplace_back(Patch{patch.cell, patch.origin, patch.size / 2, patch.depth + 1});
      for (int d = 0; d < dimension; ++d)
        half.origin[d] += (child >> d & 1) * half.size;
    }
  }

  void sample(const Patch &patch, const double *cell_values) {
    if (patch.depth == 0)
      std::copy_n(cell_values, n_points, values.begin());
    else {
      points.clear();
      for (int point = 0; point < n_points; ++point)
        points.push_back({patch.cell, unit_point(patch, point)});
      formula.at_points(points, values);
    }
    double largest = 0;
    for (const double value : values)
      largest = std::max(largest, std::isfinite(value) ? std::abs(value) : 0);
    for (double &value : values)
      value = std::abs(value) < zero_share * largest && value != barely_positive ? 0 : value;
  }

  void find_on_polynomial(int point, int direction, Crossing &crossing, const Patch &patch) const {
    const std::array<int, 3> &index = indices[point];
    const int stride = strides[direction];
    const double *line = &values[point - index[direction] * stride];
    const double root = grid.root(line, stride, index[direction]);
    crossing.unit[direction] = patch.origin[direction] + patch.size * root;
    const LagrangeBasis::Line along = grid.values(root);
    const LagrangeBasis::Line slopes = grid.derivatives(root);
    for (int d = 0; d < dimension; ++d) {
      double derivative = 0;
      if (d == direction)
        for (int i = 0; i < grid.size; ++i)
          derivative += slopes[i] * line[i * stride];
      else
        for (int j = 0; j < grid.size; ++j) {
          const double *beside = line + (j - index[d]) * strides[d];
          double value = 0;
          for (int i = 0; i < grid.size; ++i)
            value += along[i] * beside[i * stride];
          derivative += grid.derivatives_at_points[index[d]][j] * value;
        }
      crossing.unit_normal[d] = -derivative;
    }
  }

  void find_on_formula(const Patch &patch) {
    std::vector<Bracket> brackets;
    for (const auto &[point, direction] : edges) {
      const int next = point + strides[direction];
      brackets.emplace_back(unit_point(patch, point)[direction], values[point],
                            unit_point(patch, next)[direction], values[next]);
    }
    for (std::vector<std::size_t> open;; open.clear()) {
      points.clear();
      for (std::size_t k = 0; k < edges.size(); ++k) {
        crossings[k].unit[edges[k].second] = brackets[k].position();
        if (brackets[k].is_done())
          continue;
        open.push_back(k);
        points.push_back({patch.cell, crossings[k].unit});
      }
      if (open.empty())
        break;
      formula.at_points(points, trials);
      for (std::size_t j = 0; j < open.size(); ++j)
        brackets[open[j]].narrow(trials[j]);
    }
    for (const Crossing &crossing : crossings)
      for (int k = 0; k < 2 * dimension; ++k)
        points.emplace_back(CellPoint{patch.cell, crossing.unit}).unit[k / 2] +=
            (k % 2 == 0 ? -1e-5 : 1e-5) * patch.size;
    formula.at_points(points, trials);
    for (std::size_t k = 0; k < crossings.size(); ++k)
      for (int d = 0; d < dimension && brackets[k].is_continuous(); ++d)
        crossings[k].unit_normal[d] = trials[2 * (dimension * k + d)] - trials[2 * (dimension * k + d) + 1];
  }

  /// Scales the normal, and adds what holds in space.
  void complete(Crossing &crossing, std::size_t cell) const {
    const auto [position, tangents] = fields.geometry({cell, crossing.unit});
    crossing.position = position;
    Point &normal = crossing.unit_normal;
    Point &direction = crossing.direction;
    if (dimension == 2) {
      add_multiple(direction, -normal[1], tangents[0]);
      add_multiple(direction, normal[0], tangents[1]);
    } else {
      const std::array<Point, 3> duals = dual_basis(tangents, dimension);
      for (int d = 0; d < dimension; ++d)
        add_multiple(direction, normal[d], duals[d]);
    }
    crossing.has_normal = std::isnormal(dot(normal, normal)) && std::isnormal(dot(direction, direction));
    for (Point *vector : {&normal, &direction}) {
      const double factor = 1 / length(*vector);
      for (double &component : *vector)
        component *= factor;
    }
  }

  void find_crossings(const Patch &patch) {
    edges.clear();
    crossings.clear();
    for (int d = 0; d < dimension; ++d)
      for (int point = 0; point < n_points; ++point)
        if (indices[point][d] + 1 < grid.size && (values[point] > 0) != (values[point + strides[d]] > 0)) {
          crossing_numbers[3 * point + d] = static_cast<int>(edges.size());
          edges.emplace_back(point, d);
          crossings.push_back({unit_point(patch, point), {}, {}, {}, false});
        }
    if (formula.is_polynomial())
      for (std::size_t k = 0; k < edges.size(); ++k)
        find_on_polynomial(edges[k].first, edges[k].second, crossings[k], patch);
    else if (!edges.empty())
      find_on_formula(patch);
    for (Crossing &crossing : crossings)
      complete(crossing, patch.cell);
  }

  CutSums measure(const Patch &patch) {
    find_crossings(patch);
    std::array<int, 8> offsets{};
    const int n_corners = 1 << dimension;
    for (int corner = 0; corner < n_corners; ++corner)
      for (int d = 0; d < dimension; ++d)
        offsets[corner] += (corner >> d & 1) * strides[d];
    CutSums sums;
    CutBox box{patch.cell, {}, {}, {}, {}};
    for (int point = 0; point < n_points; ++point) {
      if (*std::max_element(indices[point].begin(), indices[point].end()) + 1 == grid.size)
        continue;
      box.lower = unit_point(patch, point);
      box.upper = unit_point(patch, point + offsets[n_corners - 1]);
      for (int corner = 0; corner < n_corners; ++corner) {
        box.values[corner] = values[point + offsets[corner]];
        for (int d = 0; d < dimension; ++d)
          box.crossings[d][corner] = crossings.data() + crossing_numbers[3 * (point + offsets[corner]) + d];
      }
      box.add_to(sums, fields);
    }
    return sums;
  }

  CellFormula &formula;
  const CellFields &fields;
  const LagrangeBasis &grid;
  const int dimension;
  const std::array<int, 3> strides;
  const int n_points;
  const int max_depth;
  std::vector<std::array<int, 3>> indices;

  std::vector<Patch> patches;
  /// Of the present patch. An edge is its first point and its direction.
  Vector values;
  std::vector<std::pair<int, int>> edges;
  std::vector<Crossing> crossings;
  std::vector<int> crossing_numbers;
  std::vector<CellPoint> points;
  Vector trials;
};

} // namespace

LevelSetMeasures measure_level_set(CellFormula &formula) {
  const CellFields &fields = formula.fields();
  const SignTable &signs = formula.signs_on_grid();
  const Vector &volumes = fields.cell_volumes();
  LevelSetMeasures own{signs.has_nan ? NAN : 0, signs.has_nan ? NAN : 0};
  CellCutter cutter(formula);
  Vector values;
  std::vector<std::size_t> others(volumes.size());
  std::size_t n_cut = 0;
  double whole_cells = 0;
  for (std::size_t cell = 0; cell < volumes.size() && !signs.has_nan; ++cell) {
    bool is_cut = signs.is_mixed(cell);
    if (!formula.is_polynomial() && !is_cut) {
      formula.on_grid().copy(cell, values);
      is_cut = cutter.may_hide_zeros(values.data());
    }
    // Without branches, which would be hard to predict.
    whole_cells += static_cast<double>(signs.word(cell, 0) & (is_cut ? 0 : 1)) * volumes[cell];
    others[n_cut] = cell;
    n_cut += is_cut ? 1 : 0;
  }
  own.volume += whole_cells;
  const auto end = others.begin() + static_cast<std::ptrdiff_t>(n_cut);
  const auto first_rectangle = std::partition(others.begin(), end, [&](std::size_t cell) {
    return fields.dimension != 2 || !formula.is_polynomial() || !fields.has_constant_density(cell);
  });
  const std::vector<std::size_t> rectangles(first_rectangle, end);
  others.erase(first_rectangle, others.end());
  for (const std::size_t cell : rectangles.empty() ? rectangles : cut_rectangles(formula, rectangles, own))
    others.push_back(cell);
  for (const std::size_t cell : others) {
    formula.on_grid().copy(cell, values);
    const CutSums cut = cutter.cut(cell, values.data());
    own.volume += volumes[cell] * cut.inside / (cut.inside + cut.outside);
    own.surface += cut.surface;
  }
  Vector sums{own.volume, own.surface};
  parallel::sum(sums);
  return {sums[0], sums[1]};
}

} // namespace phasefield
