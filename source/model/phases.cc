#include <phasefield/model/phases.h>

#include <phasefield/formula/program.h>

namespace phasefield {
namespace {

constexpr std::size_t n_samples = 1001;

struct Section {
  std::vector<double> u, energy, hessian, kappa;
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
std::optional<Phases> widest_gap(const Section &f) {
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
      widest = {f.u[a],
                f.u[b],
                (f.u[b] - f.u[a]) / 2 / std::sqrt(2 * barrier / f.kappa[(a + b) / 2]),
                std::max(f.hessian[a], f.hessian[b]),
                {},
                f.kappa[(a + b) / 2],
                (f.energy[b] - f.energy[a]) / (f.u[b] - f.u[a])};
  }
  return widest;
}

/// Newton's method for equal slopes of f and of the chord, from the ends that the samples gave. A step that
/// leaves the energy's domain is shortened.
void polish(Phases &phases, const Program &program) {
  const double reach = 1e-2 * (phases.high - phases.low);
  std::array<double, 2> u{phases.low, phases.high};
  std::array<double, 2> energy{}, hessian{}, slope{};
  const auto evaluate = [&](const std::array<double, 2> &at) {
    program.evaluate(2, {{at.data(), false}}, {energy.data(), hessian.data(), slope.data()});
    return std::isfinite(energy[0] + energy[1]) && hessian[0] > 0 && hessian[1] > 0;
  };
  for (int iteration = 0; iteration < 40 && evaluate(u); ++iteration) {
    const double chord = (energy[1] - energy[0]) / (u[1] - u[0]);
    const std::array<double, 2> steps{(chord - slope[0]) / hessian[0], (chord - slope[1]) / hessian[1]};
    for (int k = 0; k < 2; ++k) {
      std::array<double, 2> tried = u;
      double step = steps[k];
      for (int halving = 0; halving < 60 && (tried[k] = u[k] + step, !evaluate(tried)); ++halving)
        step /= 2;
      u[k] += step;
    }
  }
  if (evaluate(u) && std::abs(u[0] - phases.low) < reach && std::abs(u[1] - phases.high) < reach)
    std::tie(phases.low, phases.high) = std::pair(u[0], u[1]);
}

Phases with_profile(Phases phases, const Program &program) {
  polish(phases, program);
  phases.profile = flat_profile([&](std::vector<double> u) {
    const std::size_t n = u.size();
    u.insert(u.end(), {-1, 1});
    std::vector<double> values(n + 2), excess(n + 2);
    std::transform(u.begin(), u.end(), values.begin(),
                   [&](double v) { return between(phases.low, phases.high, (v + 1) / 2); });
    program.evaluate(n + 2, {{values.data(), false}}, {excess.data(), nullptr, nullptr});
    for (std::size_t i = 0; i < n; ++i)
      excess[i] -= between(excess[n], excess[n + 1], (u[i] + 1) / 2);
    excess.resize(n);
    return excess;
  });
  return phases;
}

/// The least of f - potential c over c, by Newton's method, whose first step is exact for a parabola.
Expression legendre_transform(const Expression &energy, const std::string &solute, double guess,
                              double potential) {
  const Expression c = Expression::variable(solute);
  const Expression slope = energy.derivative(solute);
  const Expression hessian = slope.derivative(solute);
  const Expression improved = c - (slope - potential) / hessian;
  Expression best = guess;
  for (int step = 0; step < (hessian.depends_on(solute) ? 5 : 1); ++step)
    best = improved.substitute({{solute, best}});
  return (energy - potential * c).substitute({{solute, best}});
}

} // namespace

Profile flat_profile(const std::function<std::vector<double>(const std::vector<double> &)> &excess) {
  // The samples crowd towards the phases, as the points of an exponential tail do.
  constexpr std::size_t n = 8001;
  constexpr double reach = 6;
  Profile profile{std::vector<double>(n), std::vector<double>(n), {}};
  for (std::size_t i = 0; i < n; ++i)
    profile.u[i] = std::tanh(reach * (2. * i / (n - 1) - 1));
  profile.excess = excess(profile.u);
  const double barrier = *std::max_element(profile.excess.begin(), profile.excess.end());
  std::vector<double> slopes(n);
  for (std::size_t i = 0; i < n; ++i) {
    profile.excess[i] = profile.excess[i] > 0 ? profile.excess[i] / barrier / 2 : 0;
    // A third phase on the common tangent would otherwise make the profile endless.
    slopes[i] = std::max(std::sqrt(2 * profile.excess[i]), 0.02 * (1 - profile.u[i] * profile.u[i]));
  }
  for (std::size_t i = 1; i < n; ++i)
    profile.x[i] = profile.x[i - 1] + 2 * (profile.u[i] - profile.u[i - 1]) / (slopes[i] + slopes[i - 1]);
  return profile;
}

std::map<std::string, Expression> state_at(const Model &model, const std::vector<double> &values,
                                           const Point &position, double time) {
  std::map<std::string, Expression> state{
      {"x", position[0]}, {"y", position[1]}, {"z", position[2]}, {"t", time}};
  for (std::size_t f = 0; f < values.size(); ++f)
    state.emplace(model.fields[f].name, values[f]);
  return state;
}

std::optional<Phases> find_phases(const Model &model, std::size_t field, double lowest, double highest,
                                  const std::vector<double> &values, const Point &position, double time,
                                  const std::map<std::size_t, double> &potentials) {
  const std::string &name = model.fields[field].name;
  std::map<std::string, Expression> fixed = state_at(model, values, position, time);
  fixed.erase(name);
  const Program stiffness({model.gradient_stiffness(field, field).substitute(fixed)}, {name});
  Expression energy = model.bulk_energy();
  for (const auto &[solute, potential] : potentials)
    energy = legendre_transform(energy, model.fields[solute].name, values[solute], potential);
  energy = energy.substitute(fixed);
  const Program program({energy, energy.derivative(name).derivative(name), energy.derivative(name)}, {name});

  const double middle = (lowest + highest) / 2;
  const double first_reach = std::max(highest - lowest, 1e-3 * std::abs(middle));
  const std::vector<double> samples(n_samples);
  Section section{samples, samples, samples, samples};
  const auto search = [&](double center, double reach) {
    for (std::size_t i = 0; i < n_samples; ++i)
      section.u[i] = center + reach * (2. * i / (n_samples - 1) - 1);
    program.evaluate(n_samples, {{section.u.data(), false}},
                     {section.energy.data(), section.hessian.data(), nullptr});
    stiffness.evaluate(n_samples, {{section.u.data(), false}}, {section.kappa.data()});
    return widest_gap(section);
  };
  for (int widening = 0; widening < 24; ++widening)
    if (const auto rough = search(middle, std::ldexp(first_reach > 0 ? first_reach : 1e-6, 2 * widening))) {
      const auto close = search((rough->low + rough->high) / 2, rough->high - rough->low);
      return with_profile(close ? *close : *rough, program);
    }
  return {};
}

} // namespace phasefield
