#pragma once

#include <phasefield/flow/discretization.h>
#include <phasefield/flow/formulas.h>

#include <utility>

namespace phasefield {

/// The terms of the equations that depend on one node alone. A wall's terms are added at its nodes, times the
/// ratio of the wall's measure to the mass there. Terms that are identically zero, or constant mobilities,
/// are left out.
class LocalTerms {
public:
  enum Kind {
    /// df/du_i
    slope,
    /// d2f/du_i du_j, for i <= j
    curvature,
    /// s_i
    source,
    /// ds_i/du_j
    reaction,
    mobility
  };

  struct Term {
    Kind kind;
    std::size_t field;
    std::size_t other;
    Vector values;
  };

  LocalTerms(const Model &, const std::vector<Kind> &);

  void evaluate(const Discretization &, double time, const Vector &state);

  const std::vector<Term> &all() const { return terms; }
  /// Null if it is left out.
  const Vector *find(Kind, std::size_t field) const;
  Vector *find(Kind kind, std::size_t field) {
    return const_cast<Vector *>(std::as_const(*this).find(kind, field));
  }

  /// Of this rank's values from `state`, one that is not finite, in words. Empty if there is none.
  std::string describe_not_finite(const Discretization &, const Vector &state) const;

private:
  struct WallPart {
    const BoundaryData::Entry *entry;
    std::vector<std::size_t> terms;
    Formulas formulas;
  };

  std::vector<Term> terms;
  Formulas volume;
  std::vector<WallPart> walls;
};

} // namespace phasefield
