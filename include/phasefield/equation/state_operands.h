#pragma once

#include <phasefield/equation/discretization.h>
#include <phasefield/equation/formulas.h>

namespace phasefield {

/// The values, gradients and rates of a state, as the arrays of `Formulas` whose names are the
/// `variable_names` of the layout's blocks.
class StateOperands {
public:
  StateOperands(const Discretization &, const Vector &state, const Vector &rates);

  /// Without gradients.
  std::vector<const double *> at_nodes() const;
  /// At the points of the `CellQuadrature`, with the `gradient_offset`. It computes what these formulas use,
  /// and keeps it. Collective.
  std::vector<const double *> in_cells(const Formulas &);
  /// The same for one of those arrays.
  const double *in_cells(std::size_t array);

  const Discretization &discretization;

private:
  const Vector &state;
  const Vector &rates;
  std::vector<std::optional<CellValues>> known;
};

/// The integral of a formula of the operands over the domain, by the rules that the equations use.
class Integral {
public:
  Integral(const Expression &, const FieldLayout &, const std::vector<std::string> &scalar_names = {});
  /// This rank's part. Collective.
  double local_part(StateOperands &, double time, const Vector &scalars = {}) const;

private:
  std::optional<Formulas> at_nodes, in_cells;
};

/// What the integral is divided by in a call of `mean` or `integral`.
inline double divisor_of(const Functional &call, const Space &space) {
  return call.kind == Functional::mean ? space.volume() : 1;
}

/// The calls of `mean` and `integral` in the sources. They are scalars of other `Formulas`.
class SourceMeans {
public:
  SourceMeans(const Functionals &, const FieldLayout &);
  /// Collective.
  Vector evaluate(StateOperands &, double time) const;

  std::vector<std::string> names;

private:
  std::vector<Integral> integrals;
  Functionals calls;
};

} // namespace phasefield
