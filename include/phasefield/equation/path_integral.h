#pragma once

#include <phasefield/equation/discretization.h>
#include <phasefield/equation/formulas.h>

namespace phasefield {

/// At each node, the integral of sum w_j du_j along the straight line from one state to another. The `factors`
/// w_j are formulas of the position and of these `blocks` u_j.
///
/// It is exact but for rounding, even across a peak or a jump of a factor: a piece of a line is halved until
/// Lobatto's rule of 4 points and its Kronrod extension agree on it.
Vector path_integrals(const Discretization &, const Formulas &factors, const std::vector<std::size_t> &blocks,
                      const Vector &from, const Vector &to);

} // namespace phasefield
