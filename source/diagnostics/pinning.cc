#include <phasefield/diagnostics/pinning.h>

#include <phasefield/space/reference_cell.h>

#include <utility>

namespace phasefield {
namespace {

constexpr std::array<double, 6> widest_tanh_cells{0.4, 0.95, 1.65, 2.2, 2.75, 3.3};
/// Positions of the profile within a cell.
constexpr int n_shifts = 48;
/// The table of the profile is too coarse to tell a smaller force from none.
constexpr double least_force = 5e-5;
/// Smaller cells are taken to pin nothing, since the sum over them would take long.
constexpr double least_size = 0.02;
/// Of the force on a tanh in its widest cell.
constexpr double allowed_excess = 2;
/// The search for a cell size goes down by this ratio, so many times.
constexpr double size_ratio = 0.95;
constexpr int n_sizes = 90;

/// The field and the excess energy at a position.
std::pair<double, double> sample(const Profile &profile, double x) {
  const std::size_t k = std::upper_bound(profile.x.begin() + 1, profile.x.end() - 1, x) - profile.x.begin();
  const double share = std::clamp((x - profile.x[k - 1]) / (profile.x[k] - profile.x[k - 1]), 0., 1.);
  return {between(profile.u[k - 1], profile.u[k], share),
          between(profile.excess[k - 1], profile.excess[k], share)};
}

double discrete_energy(const Profile &profile, const ReferenceCell &cell, double size, double shift) {
  const std::vector<double> &points = cell.lobatto.points;
  std::vector<double> u(points.size());
  double energy = 0;
  for (auto c = static_cast<long>(std::floor(profile.x.front() / size - shift));
       (c + shift) * size < profile.x.back(); ++c) {
    for (std::size_t i = 0; i < u.size(); ++i) {
      const auto [value, excess] = sample(profile, (c + shift + points[i]) * size);
      u[i] = value;
      energy += size * cell.lobatto.weights[i] * excess;
    }
    for (int i = 0; i <= cell.degree; ++i) {
      double slope = 0;
      for (int j = 0; j <= cell.degree; ++j)
        slope += cell.derivative(i, j) * u[j] / size;
      energy += size * cell.lobatto.weights[i] * slope * slope / 2;
    }
  }
  return energy;
}

/// The force has zeros by accident at some sizes, so this is the largest at a few near one.
double force_near(const Profile &profile, int degree, double size) {
  return std::max({pinning_force(profile, degree, size), pinning_force(profile, degree, 0.9 * size),
                   pinning_force(profile, degree, 0.8 * size)});
}

} // namespace

double pinning_force(const Profile &profile, int degree, double cell_size) {
  if (cell_size < least_size)
    return 0;
  const ReferenceCell cell(2, degree);
  double before = discrete_energy(profile, cell, cell_size, 0);
  double steepest = 0;
  for (int k = 1; k <= n_shifts; ++k) {
    const double energy = discrete_energy(profile, cell, cell_size, static_cast<double>(k) / n_shifts);
    steepest =
        std::max(steepest, std::abs(energy - std::exchange(before, energy)) / energy * n_shifts / cell_size);
  }
  return steepest > least_force ? steepest : 0;
}

double widest_cell(int degree) {
  return widest_tanh_cells[degree - 1];
}

double widest_cell(const Phases &phases, int degree) {
  static const Profile tanh = flat_profile([](const std::vector<double> &u) {
    std::vector<double> excess(u.size());
    std::transform(u.begin(), u.end(), excess.begin(), [](double v) { return std::pow(1 - v * v, 2); });
    return excess;
  });
  const double allowed = allowed_excess * force_near(tanh, degree, widest_cell(degree));
  double size = widest_cell(degree);
  for (int k = 0; k < n_sizes && force_near(phases.profile, degree, size) > allowed; ++k)
    size *= size_ratio;
  return size * phases.interface_width;
}

} // namespace phasefield
