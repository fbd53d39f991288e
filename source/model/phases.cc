#include <phasefield/model/phases.h>

#include <phasefield/formula/program.h>

namespace phasefield {
namespace {

constexpr std::size_t n_samples = 1001;

struct Section {
  std::vector<double> u, energy, hessian;
};

/// The samples on the lower convex hull.
std::vector<std::size_t> convex_hull(const Section &f) {
  std::vector<std::size_t> hull;
  for (std::size_t i = 0; i < n_samples; ++i) {
    if (!std::isfinite(f.energy[i]))
      continue;
    while (hull.size() >= 2) {
      const std::size_t a = hull[hull.size() - 2];
      const std::size_t b = hull.back();
      if ((f.energy[b] - f.energy[a]) * (i - a) < (f.energy[i] - f.energy[a]) * (b - a))
        break;
      hull.pop_back();
    }
    hull.push_back(i);
  }
  return hull;
}

/// The widest gap of the hull that ends inside the section, and holds negative curvature and not just
/// rounding.
std::optional<Phases> widest_gap(const Section &f, double kappa) {
  const std::vector<std::size_t> hull = convex_hull(f);
  std::optional<Phases> widest;
  for (std::size_t k = 1; k < hull.size(); ++k) {
    const std::size_t a = hull[k - 1];
    const std::size_t b = hull[k];
    if (b - a < 10 || a == 0 || b == n_samples - 1 ||
        (widest && widest->high - widest->low > f.u[b] - f.u[a]))
      continue;
    double barrier = 0;
    bool is_concave = false;
    for (std::size_t i = a; i < b; ++i) {
      barrier = std::max(
          barrier, f.energy[i] - between(f.energy[a], f.energy[b], static_cast<double>(i - a) / (b - a)));
      is_concave = is_concave || f.hessian[i] < 0;
    }
    if (is_concave && barrier > 0 && std::isfinite(barrier))
      widest = {f.u[a], f.u[b], (f.u[b] - f.u[a]) / 2 / std::sqrt(2 * barrier / kappa),
                std::max(f.hessian[a], f.hessian[b])};
  }
  return widest;
}

} // namespace

std::optional<Phases> find_phases(const Model &model, std::size_t field, double lowest, double highest,
                                  const std::vector<double> &values, const Point &position, double time) {
  const std::string &name = model.fields[field].name;
  std::map<std::string, Expression> fixed{
      {"x", position[0]}, {"y", position[1]}, {"z", position[2]}, {"t", time}};
  for (std::size_t other = 0; other < values.size(); ++other)
    if (other != field)
      fixed.emplace(model.fields[other].name, values[other]);
  const Expression energy = model.energy.substitute(fixed);
  const Program program({energy, energy.derivative(name).derivative(name)}, {name});

  const double middle = (lowest + highest) / 2;
  const double first_reach = std::max(highest - lowest, 1e-3 * std::abs(middle));
  Section section{std::vector<double>(n_samples), std::vector<double>(n_samples),
                  std::vector<double>(n_samples)};
  const auto search = [&](double center, double reach) {
    for (std::size_t i = 0; i < n_samples; ++i)
      section.u[i] = center + reach * (2. * i / (n_samples - 1) - 1);
    program.evaluate(n_samples, {{section.u.data(), false}}, {section.energy.data(), section.hessian.data()});
    return widest_gap(section, model.fields[field].gradient_coefficient);
  };
  for (int widening = 0; widening < 24; ++widening)
    if (const auto rough = search(middle, std::ldexp(first_reach > 0 ? first_reach : 1e-6, 2 * widening))) {
      const auto close = search((rough->low + rough->high) / 2, rough->high - rough->low);
      return close ? close : rough;
    }
  return {};
}

} // namespace phasefield
