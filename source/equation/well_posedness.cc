#include <phasefield/equation/well_posedness.h>

#include <phasefield/base/disjoint_sets.h>
#include <phasefield/base/eigenvalues.h>
#include <phasefield/base/parallel.h>
#include <phasefield/base/text.h>
#include <phasefield/model/gradient_flow.h>

namespace phasefield {
namespace {

/// Of the largest eigenvalue: one below minus the first is no rounding, and one below minus the second is no
/// overshoot.
constexpr double rounding_share = 1e-9;
constexpr double overshoot_share = 0.02;
/// A range widens only by more than this share.
constexpr double trifle = 0.02;
constexpr std::size_t chunk_size = 512;
/// Later looks take one of so many points.
constexpr std::size_t later_stride = 7;
/// Of orientations in 2D, at one point and at all points. 3D takes five times as many.
constexpr int n_fine_orientations = 720;
constexpr int n_coarse_orientations = 7;

/// In 2D they go round in order. In 3D they lie on Fibonacci's spiral, after the axes of a cube's symmetries.
std::vector<Point> orientations(int n_coordinates, int n) {
  if (n_coordinates == 1)
    return {{1, 0, 0}, {-1, 0, 0}};
  std::vector<Point> all;
  if (n_coordinates == 3)
    all = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}, {M_SQRT1_2, M_SQRT1_2, 0}, Point{1, 1, 1}};
  for (int k = 0; k < n && n_coordinates == 2; ++k)
    all.push_back({std::cos(2 * M_PI * k / n), std::sin(2 * M_PI * k / n), 0});
  for (int k = 0; k < 5 * n && n_coordinates == 3; ++k) {
    const double z = 1 - (2 * k + 1.) / (5 * n);
    const double turn = k * M_PI * (3 - std::sqrt(5));
    all.push_back({std::sqrt(1 - z * z) * std::cos(turn), std::sqrt(1 - z * z) * std::sin(turn), z});
  }
  return all;
}

std::vector<std::string> gradient_names(const Model &model, std::size_t field) {
  std::vector<std::string> names(model.n_coordinates());
  for (int d = 0; d < model.n_coordinates(); ++d)
    names[d] = variable_name(model.fields[field].name, gradient_operand(d));
  return names;
}

/// The connected sets of the numbers below n. One that is not coupled to itself is left out.
template <typename Relation>
std::vector<std::vector<std::size_t>> groups_of(std::size_t n, const Relation &are_coupled) {
  DisjointSets sets(n);
  for (std::size_t i = 0; i < n; ++i)
    for (std::size_t j = 0; j < i; ++j)
      if (are_coupled(i, j))
        sets.unite(i, j);
  std::vector<std::vector<std::size_t>> groups(n);
  for (std::size_t i = 0; i < n; ++i)
    if (are_coupled(i, i))
      groups[sets.find(i)].push_back(i);
  groups.erase(std::remove(groups.begin(), groups.end(), std::vector<std::size_t>()), groups.end());
  return groups;
}

/// The inputs of some formulas at some points.
struct Samples {
  std::array<Vector, 3> coordinates;
  std::vector<Vector> operands;

  std::size_t size() const { return coordinates[0].size(); }

  /// Appends one point of other arrays, of which some may be null.
  void add(const std::array<Vector, 3> &positions, const std::vector<const double *> &arrays, std::size_t i) {
    operands.resize(arrays.size());
    for (int d = 0; d < 3; ++d)
      coordinates[d].push_back(positions[d][i]);
    for (std::size_t a = 0; a < arrays.size(); ++a)
      if (arrays[a])
        operands[a].push_back(arrays[a][i]);
  }

  std::vector<const double *> arrays() const {
    std::vector<const double *> pointers;
    for (const Vector &operand : operands)
      pointers.push_back(operand.empty() ? nullptr : operand.data());
    return pointers;
  }

  Point gradient(std::size_t block, std::size_t i) const {
    Point g{};
    for (int d = 0; d < 3; ++d)
      if (const Vector &component = operands[block * all_operands.size() + 1 + d]; !component.empty())
        g[d] = component[i];
    return g;
  }

  void set_gradient(std::size_t block, std::size_t i, double size, const Point &direction) {
    for (int d = 0; d < 3; ++d)
      if (Vector &component = operands[block * all_operands.size() + 1 + d]; !component.empty())
        component[i] = size * direction[d] / length(direction) + (d == 0 ? gradient_offset(block) : 0);
  }
};

} // namespace

/// One look at one matrix, on one rank.
class WellPosedness::Survey {
public:
  Survey(const Matrix &matrix, const Discretization &discretization, double time)
      : matrix(matrix), discretization(discretization), time(time),
        n_coordinates(discretization.space.domain().n_coordinates()), steepest(matrix.fields.size()) {}

  void visit_points(const Vector &state, bool is_first) {
    StateOperands operands(discretization, state, state);
    const std::vector<const double *> arrays =
        matrix.is_oriented ? operands.in_cells(matrix.formulas) : operands.at_nodes();
    const std::array<Vector, 3> &positions =
        matrix.is_oriented ? discretization.quadrature().coordinates() : discretization.space.coordinates();
    const std::size_t n = std::min(positions[0].size(), matrix.is_constant ? 1 : positions[0].size());
    const std::vector<Point> coarse = orientations(n_coordinates, n_coarse_orientations);
    for (std::size_t i = 0; i < n;) {
      Samples chunk;
      for (; i < n && chunk.size() < chunk_size; i += is_first ? 1 : later_stride)
        chunk.add(positions, arrays, i);
      visit(chunk);
      for (std::size_t turn = 0; turn < coarse.size() && is_first && matrix.is_oriented && matrix.is_local;
           ++turn) {
        turn_gradients(chunk, coarse, turn, false);
        visit(chunk);
      }
    }
  }

  /// At the point of the least eigenvalue, with its own slopes and with the steepest.
  void visit_orientations() {
    if (!matrix.is_oriented || worst.size() == 0)
      return;
    const std::vector<Point> fine = orientations(n_coordinates, n_fine_orientations);
    Samples copies;
    for (std::size_t k = 0; k < fine.size(); ++k)
      copies.add(worst.coordinates, worst.arrays(), 0);
    // Of equal findings, that at a round angle makes the better message.
    best_eigenvalue = Range().highest;
    worst_eigenvalue += 1e-6 * range.magnitude();
    for (const bool are_steepest : {false, true}) {
      turn_gradients(copies, fine, 0, are_steepest);
      visit(copies);
      if (matrix.kind == stiffness && matrix.fields.size() == 1 && n_coordinates == 2)
        visit_secants(copies);
    }
  }

  std::string describe() const {
    std::vector<std::string> names;
    for (const std::size_t f : matrix.fields)
      names.push_back(discretization.model.fields[f].name);
    const Point position{worst.coordinates[0][0], worst.coordinates[1][0], worst.coordinates[2][0]};
    const bool is_anisotropic = matrix.is_oriented && n_coordinates > 1 && best_eigenvalue > 0;
    const std::string place = matrix.is_local || (!is_anisotropic && !matrix.is_constant)
                                  ? " at " + point_text(position, n_coordinates)
                                  : "";
    if (matrix.kind == diffusivity)
      return text("the Current and the Diffusivity of ", names[0], " together make it diffuse backwards",
                  place, ", with the diffusivity ", rounded(range.lowest),
                  ", so the problem is ill-posed; the flux must rise with the steepness, and run downhill");
    if (matrix.kind == mobilities)
      return text("the mobilities of ", joined(names), " make a matrix with the negative eigenvalue ",
                  rounded(range.lowest), place,
                  ", so the problem is ill-posed; the square of a Cross mobility ",
                  "must not exceed the product of the two fields' own");
    const std::string cause = text("the free energy is not convex in the gradient of ", joined(names), place);
    if (!is_anisotropic)
      return text(cause, ", where its second derivative is ", rounded(range.lowest),
                  ", so the problem is ill-posed; make the gradient energy grow in every direction");
    Point normal = worst.gradient(block(0), 0);
    const double size = length(normal);
    for (double &component : normal)
      component = std::round(1000 * component / size) / 1000 + 0.;
    const double degrees = std::round(std::atan2(normal[1], normal[0]) * 1800 / M_PI) / 10 + 0.;
    return text(cause, " for the orientation ",
                n_coordinates == 2 ? text("at an angle of ", degrees, " degrees, ") : "", "with the normal ",
                point_text(normal, n_coordinates), ", so the problem is ill-posed; weaken the anisotropy",
                n_coordinates == 2 ? ": 1 + e cos(m angle) allows e up to 1 / (m^2 - 1)"
                                   : ", and write it with normals, since angle() is singular along z");
  }

  Range range;

private:
  std::size_t block(std::size_t k) const { return discretization.layout.block_of(matrix.fields[k]); }

  /// The first field of point i takes orientation `first` + i. Further fields take others.
  void turn_gradients(Samples &samples, const std::vector<Point> &directions, std::size_t first,
                      bool are_steepest) const {
    for (std::size_t k = 0; k < matrix.fields.size(); ++k)
      for (std::size_t i = 0; i < samples.size(); ++i)
        samples.set_gradient(
            block(k), i, std::max(are_steepest ? steepest[k] : length(samples.gradient(block(k), i)), 1e-30),
            directions[((first + i) * (1 + 6 * k) + 3 * k) % directions.size()]);
  }

  void visit(const Samples &samples) {
    results.assign(matrix.n_formulas, Vector(samples.size()));
    matrix.formulas.evaluate(samples.coordinates, time, samples.arrays(), pointers_to(results));
    Vector entries(matrix.size * matrix.size);
    for (std::size_t i = 0; i < samples.size(); ++i) {
      auto result = results.begin();
      for (int row = 0; row < matrix.size; ++row)
        for (int column = 0; column <= row; ++column)
          entries[row * matrix.size + column] = (*result++)[i];
      if (all_finite(entries.data(), entries.size())) {
        const auto [lowest, highest] = extreme_eigenvalues(entries, matrix.size);
        note({lowest, highest}, samples, i);
        best_eigenvalue = std::max(best_eigenvalue, lowest);
      }
      for (std::size_t k = 0; k < steepest.size() && matrix.is_oriented; ++k)
        steepest[k] = std::max(steepest[k], length(samples.gradient(block(k), i)));
    }
  }

  /// A kink has no second derivative. But the flux of a convex energy rises along every chord.
  void visit_secants(const Samples &samples) {
    for (std::size_t i = 0; i < samples.size(); ++i) {
      const std::size_t next = (i + 1) % samples.size();
      const Point chord = difference(samples.gradient(block(0), next), samples.gradient(block(0), i));
      double rise = 0;
      for (int d = 0; d < 2; ++d)
        rise += (results[3 + d][next] - results[3 + d][i]) * chord[d];
      if (const double slope = rise / std::pow(length(chord), 2); slope < 0)
        note({slope, slope}, samples, i);
    }
  }

  void note(const Range &eigenvalues, const Samples &samples, std::size_t i) {
    range = range.including(eigenvalues);
    if (!(eigenvalues.lowest < worst_eigenvalue - rounding_share * range.magnitude()))
      return;
    worst_eigenvalue = eigenvalues.lowest;
    worst = {};
    worst.add(samples.coordinates, samples.arrays(), i);
  }

  const Matrix &matrix;
  const Discretization &discretization;
  double time;
  int n_coordinates;
  /// By field of the matrix.
  Vector steepest;
  std::vector<Vector> results;
  Samples worst;
  /// Of the least eigenvalues: the least, and the largest among the orientations there.
  double worst_eigenvalue = Range().lowest;
  double best_eigenvalue = Range().highest;
};

WellPosedness::WellPosedness(const Model &model) : model(model) {
  add_stiffnesses();
  add_mobilities();
  add_diffusivities();
}

bool WellPosedness::depends_on_time_or_fields() const {
  return variables.count("t") > 0 ||
         std::any_of(model.fields.begin(), model.fields.end(),
                     [&](const Field &field) { return variables.count(field.name) > 0; });
}

void WellPosedness::add_stiffnesses() {
  const Expression density = model.energy_density();
  std::map<std::size_t, std::vector<Expression>> fluxes;
  for (std::size_t f = 0; f < model.fields.size(); ++f)
    if (const Field &field = model.fields[f];
        !field.mobility.is_zero() && holds_gradient_of(density, field.name))
      for (const std::string &component : gradient_names(model, f))
        fluxes[f].push_back(density.derivative(component));
  const auto are_coupled = [&](std::size_t f, std::size_t other) {
    return fluxes.count(f) > 0 && fluxes.count(other) > 0 &&
           (f == other || std::any_of(fluxes[f].begin(), fluxes[f].end(), [&](const Expression &flux) {
              return holds_gradient_of(flux, model.fields[other].name);
            }));
  };
  for (const std::vector<std::size_t> &fields : groups_of(model.fields.size(), are_coupled)) {
    std::vector<Expression> rows, entries;
    std::vector<std::string> columns;
    for (const std::size_t f : fields) {
      const std::vector<std::string> names = gradient_names(model, f);
      rows.insert(rows.end(), fluxes[f].begin(), fluxes[f].end());
      columns.insert(columns.end(), names.begin(), names.end());
    }
    for (std::size_t row = 0; row < rows.size(); ++row)
      for (std::size_t column = 0; column <= row; ++column)
        entries.push_back(rows[row].derivative(columns[column]));
    add(stiffness, fields, static_cast<int>(rows.size()), entries,
        fields.size() == 1 ? rows : std::vector<Expression>());
    if (!matrices.back().is_constant)
      stiffnesses.push_back({fields, {}});
  }
}

void WellPosedness::add_mobilities() {
  const auto are_coupled = [&](std::size_t f, std::size_t other) {
    const std::map<std::size_t, Expression> &cross = model.fields[f].cross_mobilities;
    return f == other ? !cross.empty() : cross.count(other) > 0;
  };
  for (const std::vector<std::size_t> &fields : groups_of(model.fields.size(), are_coupled)) {
    std::vector<Expression> entries;
    for (const std::size_t f : fields)
      for (const std::size_t other : fields)
        if (const Field &field = model.fields[f]; other <= f)
          entries.push_back(model.in_domain(other == f              ? field.mobility
                                            : are_coupled(f, other) ? field.cross_mobilities.at(other)
                                                                    : 0));
    add(mobilities, fields, static_cast<int>(fields.size()), entries);
  }
}

void WellPosedness::add_diffusivities() {
  std::optional<WeakForm> form;
  for (std::size_t f = 0; f < model.fields.size(); ++f) {
    const Field &field = model.fields[f];
    const auto holds_own = [&](const Expression &formula) { return holds_gradient_of(formula, field.name); };
    if (field.follows_energy() ||
        !(holds_own(field.diffusivity) || std::any_of(field.current.begin(), field.current.end(), holds_own)))
      continue;
    if (!form)
      form.emplace(linearized_form(model));
    std::map<std::string, Expression> no_rates;
    for (const Field &each : model.fields)
      no_rates.emplace(variable_name(each.name, Operand::rate), 0);
    const std::vector<std::string> names = gradient_names(model, f);
    std::vector<Expression> entries;
    for (std::size_t row = 0; row < names.size(); ++row)
      for (std::size_t column = 0; column <= row; ++column) {
        Expression sum;
        for (const Integrand &term : form->equations[form->layout.block_of(f)].integrands)
          sum =
              sum + (term.flux[row].derivative(names[column]) + term.flux[column].derivative(names[row])) / 2;
        entries.push_back(form->unmarked(sum).substitute(no_rates));
      }
    add(diffusivity, {f}, static_cast<int>(names.size()), entries);
  }
}

void WellPosedness::add(Kind kind, const std::vector<std::size_t> &fields, int size,
                        std::vector<Expression> entries, const std::vector<Expression> &flux) {
  bool is_oriented = false;
  bool is_local = false;
  for (const Expression &entry : entries)
    for (const std::string &name : entry.variables()) {
      (holds_gradient(Expression::variable(name)) ? is_oriented : is_local) = true;
      variables.insert(name);
    }
  if (is_oriented)
    entries.insert(entries.end(), flux.begin(), flux.end());
  matrices.push_back({fields, kind, size, Formulas(entries, variable_names(FieldLayout(model).block_names())),
                      entries.size(), !is_oriented && !is_local, is_oriented, is_local});
}

std::string WellPosedness::examine(const Discretization &discretization, double time, const Vector &state,
                                   bool is_first) {
  auto next = stiffnesses.begin();
  for (const Matrix &matrix : matrices) {
    if (matrix.is_constant && !is_first)
      continue;
    Survey survey(matrix, discretization, time);
    survey.visit_points(state, is_first);
    survey.visit_orientations();
    const Range range{parallel::min(survey.range.lowest), parallel::max(survey.range.highest)};
    const bool is_strict = matrix.is_constant || (is_first && matrix.kind == stiffness);
    if (range.lowest < -(is_strict ? rounding_share : overshoot_share) * range.magnitude())
      return parallel::first_message(survey.range.lowest == range.lowest ? survey.describe() : "");
    if (matrix.kind != stiffness || matrix.is_constant)
      continue;
    Range &known = next++->range;
    if (range.lowest < (1 - trifle) * known.lowest || range.highest > (1 + trifle) * known.highest) {
      known = known.including(range);
      ++n_widenings;
    }
  }
  return {};
}

} // namespace phasefield
