#pragma once

#include <phasefield/equation/field_scales.h>
#include <phasefield/equation/state_operands.h>

namespace phasefield {

/// Watches the matrices that must be positive semidefinite, or else the shortest waves would grow fastest:
/// the stiffness, which is the second derivative of the free energy by the gradients; the mobilities; and the
/// diffusivity of a field whose current or `Diffusivity` holds its own gradient.
///
/// It takes their eigenvalues at the points of a state. Where the stiffness is least, it also turns the
/// gradients through all orientations. All functions are collective.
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
  enum Kind { stiffness, mobilities, diffusivity };
  struct Matrix {
    std::vector<std::size_t> fields;
    Kind kind;
    int size;
    /// The lower triangle, and for one field's stiffness then its flux.
    Formulas formulas;
    std::size_t n_formulas;
    bool is_constant;
    /// Whether it depends on gradients, and whether on anything else.
    bool is_oriented;
    bool is_local;
  };
  class Survey;

  void add_stiffnesses();
  void add_mobilities();
  void add_diffusivities();
  /// By the lower triangle.
  void add(Kind, const std::vector<std::size_t> &fields, int size, std::vector<Expression> entries,
           const std::vector<Expression> &flux = {});

  const Model &model;
  std::vector<Matrix> matrices;
  std::set<std::string> variables;
};

} // namespace phasefield
