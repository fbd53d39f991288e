#include <phasefield/flow/step_terms.h>

#include <phasefield/base/dense_lu.h>
#include <phasefield/base/parallel.h>

namespace phasefield {

StepTerms::StepTerms(const Discretization &mesh, const WeightedStiffness *weighted, LocalTerms &terms,
                     double stabilization, const StepEquation<Vector> &equation)
    : mesh(mesh), weighted(weighted), equation(equation), stabilization(stabilization),
      mobilities(mesh.model.fields.size()), terms(terms) {
  for (std::size_t f = 0; f < mobilities.size(); ++f) {
    Mobility &mobility = mobilities[f];
    Vector *values = terms.find(LocalTerms::mobility, f);
    if (!values) {
      mobility.largest = mesh.model.fields[f].mobility.constant_value().value_or(0);
      continue;
    }
    Vector extremes(2);
    for (double &value : *values) {
      extremes[0] = std::max(extremes[0], -value);
      extremes[1] = std::max(extremes[1], value);
      value = std::max(value, 0.);
    }
    parallel::max(extremes);
    mobility = {extremes[1], values, {}, -extremes[0]};
    if (mesh.model.fields[f].is_conserved)
      mobility.in_cells = weighted->spread(values->data());
  }
}

void StepTerms::add_linearized(LocalTerms::Kind value, LocalTerms::Kind derivative, std::size_t field,
                               const Vector &implicit, double *sum) const {
  const std::size_t n = mesh.n_nodes();
  if (const Vector *values = terms.find(value, field))
    for (std::size_t i = 0; i < n; ++i)
      sum[i] += (*values)[i];
  for_each_in_row(derivative, field, [&](std::size_t other, const double *factor) {
    const double *b = mesh.field(implicit, other);
    const double *c = mesh.field(equation.extrapolated, other);
    for (std::size_t i = 0; i < n; ++i)
      sum[i] += factor[i] * (b[i] - c[i]);
  });
}

void StepTerms::residual(const Vector *correction, Vector &result) const {
  const std::size_t n = mesh.n_nodes();
  result.resize(mesh.state_size());
  Vector corrected;
  if (correction) {
    corrected = equation.implicit_value;
    for (std::size_t i = 0; i < corrected.size(); ++i)
      corrected[i] += equation.b * (*correction)[i];
  }
  const Vector &implicit = correction ? corrected : equation.implicit_value;

  static Vector work;
  for (std::size_t f = 0; f < mobilities.size(); ++f) {
    const Field &field = mesh.model.fields[f];
    const Mobility &mobility = mobilities[f];
    const double *b = mesh.field(implicit, f);
    const double *c = mesh.field(equation.extrapolated, f);
    const double *a = mesh.field(equation.derivative, f);
    double *balance = mesh.field(result, f);

    mesh.hierarchy().laplacian(b, work);
    for (std::size_t i = 0; i < n; ++i)
      work[i] = field.gradient_coefficient * work[i] + stabilization * (b[i] - c[i]);
    add_linearized(LocalTerms::slope, LocalTerms::curvature, f, implicit, work.data());

    double factor = mobility.at_nodes ? 1 : mobility.largest;
    if (field.is_conserved) {
      const double *potential = mesh.potential(implicit, f);
      double *excess = mesh.potential(result, f);
      for (std::size_t i = 0; i < n; ++i)
        excess[i] = potential[i] - work[i];
      if (mobility.at_nodes)
        work = weighted->apply(mobility.in_cells, potential);
      else
        mesh.hierarchy().laplacian(potential, work);
    } else if (mobility.at_nodes)
      for (std::size_t i = 0; i < n; ++i)
        work[i] *= (*mobility.at_nodes)[i];

    for (std::size_t i = 0; i < n; ++i)
      balance[i] = -a[i] - factor * work[i];
    if (correction)
      for (std::size_t i = 0; i < n; ++i)
        balance[i] -= equation.a * mesh.field(*correction, f)[i];
    add_linearized(LocalTerms::source, LocalTerms::reaction, f, implicit, balance);
  }
}

void StepTerms::restore_mass_balance(Vector &correction) const {
  const Vector &mass = mesh.space.mass();
  const std::size_t n = mobilities.size();
  const auto is_conserved = [&](std::size_t f) { return mesh.model.fields[f].is_conserved; };
  if (std::none_of(mesh.model.fields.begin(), mesh.model.fields.end(),
                   [](const Field &field) { return field.is_conserved; }))
    return;

  // The matrix of the constants' effects, then the defects.
  Vector sums(n * n + n);
  for (std::size_t f = 0; f < n; ++f) {
    if (!is_conserved(f))
      continue;
    double &defect = sums[n * n + f];
    defect = -weighted_sum(mass, mesh.field(equation.derivative, f)) -
             equation.a * weighted_sum(mass, mesh.field(correction, f));
    if (const Vector *source = terms.find(LocalTerms::source, f))
      defect += weighted_sum(mass, source->data());
    for_each_in_row(LocalTerms::reaction, f, [&](std::size_t other, const double *factor) {
      const double *b = mesh.field(equation.implicit_value, other);
      const double *c = mesh.field(equation.extrapolated, other);
      const double *d = mesh.field(correction, other);
      for (std::size_t i = 0; i < mass.size(); ++i)
        defect += mass[i] * factor[i] * (b[i] - c[i] + equation.b * d[i]);
      sums[f * n + other] = -equation.b * weighted_sum(mass, factor);
    });
  }
  parallel::sum(sums);
  Vector constants(sums.begin() + n * n, sums.end());
  sums.resize(n * n);
  for (std::size_t f = 0; f < n; ++f)
    sums[f * n + f] += equation.a * mesh.space.volume();
  DenseLu(std::move(sums), static_cast<int>(n)).solve(constants);
  for (std::size_t f = 0; f < n; ++f)
    if (is_conserved(f))
      std::for_each_n(mesh.field(correction, f), mass.size(),
                      [shift = constants[f]](double &d) { d += shift; });
}

} // namespace phasefield
