#include <phasefield/flow/scaled_system.h>

#include <phasefield/base/parallel.h>

namespace phasefield {
namespace {

/// The matrix takes a mobility no smaller than that which gives this alpha. The residual has the true one.
constexpr double largest_alpha = 1e8;
/// A wider range of shifts would only make the preconditioner worse where the mobility starts.
constexpr double least_relative_mobility = 1e-4;

std::vector<FieldRows> empty_rows(const Discretization &mesh, std::size_t first, std::size_t n_fields) {
  std::vector<FieldRows> rows(n_fields);
  for (std::size_t f = 0; f < n_fields; ++f) {
    const Field &field = mesh.model.fields[first + f];
    rows[f].is_conserved = field.is_conserved;
    rows[f].has_gradient = field.gradient_coefficient > 0;
    rows[f].diagonal.resize(mesh.hierarchy().finest().array_size);
    std::vector<int> &fixed = rows[f].fixed_nodes;
    for (const BoundaryData::Entry &entry : field.dirichlet.entries)
      fixed.insert(fixed.end(), mesh.wall(entry).nodes.begin(), mesh.wall(entry).nodes.end());
  }
  return rows;
}

double typical_curvature(const StepTerms &terms, std::size_t field) {
  double sum = 0;
  terms.for_each_in_row(LocalTerms::curvature, field, [&](std::size_t other, const double *values) {
    for (std::size_t i = 0; other == field && i < terms.mesh.n_nodes(); ++i)
      sum += terms.mesh.space.mass()[i] * std::abs(values[i]);
  });
  const double mean = parallel::sum(sum) / terms.mesh.space.volume() + terms.stabilization;
  return mean > 0 ? mean : 1;
}

/// Fills a row's couplings in the order of their first use, and keeps their arrays from step to step.
class CouplingWriter {
public:
  CouplingWriter(std::vector<FieldRows::Coupling> &couplings, std::size_t n_nodes)
      : couplings(couplings), n(n_nodes) {}
  CouplingWriter(const CouplingWriter &) = delete;
  CouplingWriter &operator=(const CouplingWriter &) = delete;
  ~CouplingWriter() { couplings.erase(couplings.begin() + n_used, couplings.end()); }

  template <typename Value>
  void add(std::size_t field, const Value &value) {
    if (n_used == couplings.size())
      couplings.push_back({field, Floats(n)});
    couplings[n_used].field = field;
    float *values = couplings[n_used++].values.data();
    for (std::size_t i = 0; i < n; ++i)
      values[i] = static_cast<float>(value(i));
  }

private:
  std::vector<FieldRows::Coupling> &couplings;
  std::size_t n;
  std::size_t n_used = 0;
};

} // namespace

ScaledSystem::ScaledSystem(const Discretization &mesh, std::size_t first_field, std::size_t n_fields)
    : blocks(mesh.hierarchy(), empty_rows(mesh, first_field, n_fields),
             10 / (std::pow(mesh.space.domain().diameter(), 2) * mesh.hierarchy().lambda()),
             mesh.space.reference().degree),
      mesh(mesh), first(first_field), units(n_fields) {}

void ScaledSystem::assemble(const StepTerms &terms, const Vector &scales) {
  for (std::size_t local = 0; local < units.size(); ++local)
    assemble_field(terms, local, scales);
  blocks.prepare();
}

void ScaledSystem::assemble_field(const StepTerms &terms, std::size_t local, const Vector &scales) {
  const std::size_t f = first + local;
  const std::size_t n = mesh.n_nodes();
  const StepTerms::Mobility &mobility = terms.mobilities[f];
  const double a = terms.equation.a;
  const double b = terms.equation.b;
  const double lambda = mesh.hierarchy().lambda();
  FieldRows &rows = blocks.rows[local];
  Units &unit = units[local];

  unit.scale = scales[f];
  unit.stiffness =
      rows.has_gradient ? mesh.model.fields[f].gradient_coefficient * lambda : typical_curvature(terms, f);
  const double rate_per_mobility = unit.stiffness * (rows.is_conserved ? lambda : 1);
  const double slowest_rate = a / (b * largest_alpha);
  const double rate = std::max(mobility.largest * rate_per_mobility, slowest_rate);
  rows.alpha = a / (b * rate);
  unit.balance = 1 / (b * rate * unit.scale);
  unit.excess = 1 / (b * unit.stiffness * unit.scale);

  if (mobility.at_nodes && rows.is_conserved) {
    const Vector means = terms.weighted->local_means(mobility.in_cells);
    rows.relative_mobility.resize(n);
    for (std::size_t i = 0; i < n; ++i)
      rows.relative_mobility[i] = static_cast<float>(
          std::max(std::max(means[i] * rate_per_mobility, slowest_rate) / rate, least_relative_mobility));
    rows.weighted_laplacian = [&terms, &mobility, n,
                               factor = rate_per_mobility / (rate * lambda)](const float *x, float *y) {
      const Vector result = terms.weighted->apply(mobility.in_cells, Vector(x, x + n).data());
      for (std::size_t i = 0; i < n; ++i)
        y[i] = static_cast<float>(factor * result[i]);
    };
  } else if (mobility.at_nodes) {
    unit.slowness.resize(n);
    for (std::size_t i = 0; i < n; ++i)
      unit.slowness[i] = rate / std::max((*mobility.at_nodes)[i] * rate_per_mobility, slowest_rate);
  }

  const double constant_part = terms.stabilization / unit.stiffness;
  const double time_part = rows.is_conserved ? 0 : rows.alpha;
  const auto slowness = [&](std::size_t i) { return unit.slowness.empty() ? 1 : unit.slowness[i]; };
  float *diagonal = rows.diagonal.data();
  for (std::size_t i = 0; i < n; ++i)
    diagonal[i] = static_cast<float>(constant_part + time_part * slowness(i));
  rows.uniform_diagonal.reset();
  if (!mobility.at_nodes)
    rows.uniform_diagonal = constant_part + time_part;

  CouplingWriter couplings(rows.couplings, n);
  CouplingWriter reactions(rows.reactions, n);
  const auto add = [&](std::size_t other, const auto &value) {
    if (other != f)
      return couplings.add(other - first, value);
    rows.uniform_diagonal.reset();
    for (std::size_t i = 0; i < n; ++i)
      diagonal[i] += static_cast<float>(value(i));
  };
  terms.for_each_in_row(LocalTerms::curvature, f, [&](std::size_t other, const double *values) {
    add(other, [=, factor = scales[other] / (unit.stiffness * unit.scale)](std::size_t i) {
      return factor * values[i];
    });
  });
  terms.for_each_in_row(LocalTerms::reaction, f, [&](std::size_t other, const double *values) {
    const auto value = [=, factor = -scales[other] / (rate * unit.scale)](std::size_t i) {
      return factor * slowness(i) * values[i];
    };
    if (rows.is_conserved)
      reactions.add(other - first, value);
    else
      add(other, value);
  });
}

void ScaledSystem::scale_residual(const Vector &residual, Floats &right_hand_side) const {
  const std::size_t n = mesh.n_nodes();
  right_hand_side.resize(blocks.size());
  const auto convert = [n](const double *from, double factor, float *to) {
    for (std::size_t i = 0; i < n; ++i)
      to[i] = static_cast<float>(factor * from[i]);
  };
  for (std::size_t local = 0; local < units.size(); ++local) {
    const Units &unit = units[local];
    float *g = right_hand_side.data() + blocks.start(local);
    const double *balance = mesh.field(residual, first + local);
    if (blocks.rows[local].is_conserved) {
      convert(mesh.potential(residual, first + local), unit.excess, g);
      convert(balance, unit.balance, g + blocks.block_size());
    } else
      convert(balance, unit.balance, g);
    for (std::size_t i = 0; i < unit.slowness.size(); ++i)
      g[i] *= static_cast<float>(unit.slowness[i]);
  }
}

void ScaledSystem::add_solution(const Floats &solution, Vector &correction) const {
  const std::size_t n = mesh.n_nodes();
  for (std::size_t local = 0; local < units.size(); ++local) {
    const double scale = units[local].scale;
    const float *d = solution.data() + blocks.start(local);
    double *u = mesh.field(correction, first + local);
    for (std::size_t i = 0; i < n; ++i)
      u[i] += scale * d[i];
    if (!blocks.rows[local].is_conserved)
      continue;
    const double factor = scale * units[local].stiffness;
    const float *e = d + blocks.block_size();
    const float *rho_2 = blocks.potential_scale(local).data();
    double *potential = mesh.potential(correction, first + local);
    for (std::size_t i = 0; i < n; ++i)
      potential[i] += factor * rho_2[i] * e[i];
  }
}

double ScaledSystem::motion(const StepEquation<Vector> &equation) const {
  const std::size_t n = mesh.n_nodes();
  double square = 0;
  for (std::size_t local = 0; local < units.size(); ++local) {
    const double *rate = mesh.field(equation.derivative, first + local);
    const double factor = 1 / (equation.a * units[local].scale);
#pragma omp simd reduction(+ : square)
    for (std::size_t i = 0; i < n; ++i)
      square += (factor * rate[i]) * (factor * rate[i]);
  }
  return std::sqrt(parallel::sum(square));
}

double ScaledSystem::rounding_level(const FieldScales &scales) const {
  double square = 0;
  for (std::size_t local = 0; local < units.size(); ++local)
    square += std::pow(std::max(scales.latest[first + local].magnitude() / units[local].scale, 1.), 2);
  return 1e-16 * std::sqrt(square * static_cast<double>(mesh.hierarchy().finest().global_size));
}

} // namespace phasefield
