#pragma once

#include <phasefield/equation/eigenvalue_survey.h>

namespace phasefield {

/// Watches the matrices that must be positive semidefinite, or else the shortest waves would grow fastest:
/// the stiffness, which is the second derivative of the free energy by the gradients; the mobilities; and the
/// diffusivity of a field whose current or `Diffusivity` holds its own gradient.
/// All functions are collective.
class WellPosedness {
public:
  explicit WellPosedness(const Model &);

  /// Fields whose gradients are coupled, and whose stiffness is not constant.
  struct Stiffness {
    std::vector<std::size_t> fields;
    /// Of its eigenvalues so far. It only widens, and not by trifles.
    Range range;
  };
  std::vector<Stiffness> stiffnesses;
  int n_widenings = 0;

  /// On their values, and not only on their gradients.
  bool depends_on_time_or_fields() const;

  /// Returns why the problem is ill-posed, or nothing. The first look at a run is the more thorough, and the
  /// stricter: later, a field may overshoot a little past where a coefficient vanishes.
  std::string examine(const Discretization &, double time, const Vector &state, bool is_first);

private:
  void add_stiffnesses();
  void add_mobilities();
  void add_diffusivities();
  /// By the lower triangle.
  void add(CoefficientMatrix::Kind, const std::vector<std::size_t> &fields, int size,
           std::vector<Expression> entries, const std::vector<Expression> &flux = {});

  const Model &model;
  std::vector<CoefficientMatrix> matrices;
  std::set<std::string> variables;
};

} // namespace phasefield
