#pragma once

#include <phasefield/equation/field_scales.h>
#include <phasefield/equation/state_operands.h>

namespace phasefield {

/// A small symmetric matrix of formulas, which belongs to some fields.
struct CoefficientMatrix {
  enum Kind { stiffness, mobilities, diffusivity };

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

struct Eigenvalues {
  Range range;
  /// If one is negative: where, at which orientation, and what to do.
  std::string refusal;
};

/// Takes the eigenvalues at this rank's points of a state: at all of them in the first look, and later at
/// some. Where they are least, it also turns the gradients through all orientations. Collective.
Eigenvalues survey_eigenvalues(const CoefficientMatrix &, const Discretization &, double time,
                               const Vector &state, bool is_first);

} // namespace phasefield
