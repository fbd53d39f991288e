#include <phasefield/equation/eigenvalue_survey.h>

#include <phasefield/base/eigenvalues.h>
#include <phasefield/base/text.h>

namespace phasefield {
namespace {

/// Of the largest eigenvalue: two that differ by less count as equal, and the first stands.
constexpr double tie_share = 1e-9;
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

/// One look at one matrix, on one rank.
class Survey {
public:
  Survey(const CoefficientMatrix &matrix, const Discretization &discretization, double time)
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
      if (matrix.kind == CoefficientMatrix::stiffness && matrix.fields.size() == 1 && n_coordinates == 2)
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
    if (matrix.kind == CoefficientMatrix::diffusivity)
      return text("the Current and the Diffusivity of ", names[0], " together make it diffuse backwards",
                  place, ", with the diffusivity ", rounded(range.lowest),
                  ", so the problem is ill-posed; the flux must rise with the steepness, and run downhill");
    if (matrix.kind == CoefficientMatrix::mobilities)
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
    if (!(eigenvalues.lowest < worst_eigenvalue - tie_share * range.magnitude()))
      return;
    worst_eigenvalue = eigenvalues.lowest;
    worst = {};
    worst.add(samples.coordinates, samples.arrays(), i);
  }

  const CoefficientMatrix &matrix;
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

} // namespace

Eigenvalues survey_eigenvalues(const CoefficientMatrix &matrix, const Discretization &discretization,
                               double time, const Vector &state, bool is_first) {
  Survey survey(matrix, discretization, time);
  survey.visit_points(state, is_first);
  survey.visit_orientations();
  return {survey.range, survey.range.lowest < 0 ? survey.describe() : ""};
}

} // namespace phasefield
