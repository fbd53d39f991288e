#pragma once

#include <phasefield/equation/formulas.h>

namespace phasefield {

/// At each node, the integral of sum w_j du_j along the straight line between two sets of values u_j.
///
/// It is exact but for rounding, even across a peak or a jump of a factor: a piece of a line is halved until
/// Lobatto's rule of 4 points and its Kronrod extension agree on it. The first pieces are short enough to
/// find a peak that spans a thousandth of a field's range.
class PathIntegral {
public:
  using Arrays = std::vector<const double *>;

  /// The w_j are formulas of position, time and the u_j, which have these names.
  PathIntegral(const std::vector<Expression> &factors, const std::vector<std::string> &names);

  /// The w_j.
  std::vector<Vector> factors_at(const Space &, double time, const Arrays &values) const;
  /// `widths` holds the range of each u_j, or is empty for lines that lie within ones that were searched.
  Vector between(const Space &, double time, const Arrays &from, const Arrays &to,
                 const Vector &widths) const;
  /// For two sets together. Collective.
  static Vector widths_of(const Space &, const Arrays &from, const Arrays &to);

private:
  struct Piece;
  /// For each piece: the two rules' integrals, and the size of the w_j u_j.
  std::array<Vector, 3> integrate(const Space &, double time, const Arrays &from, const Arrays &to,
                                  const std::vector<Piece> &) const;

  Formulas formulas;
  bool may_have_peaks = false;
};

} // namespace phasefield
