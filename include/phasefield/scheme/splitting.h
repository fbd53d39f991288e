#pragma once

// A stiffness that varies, with place or orientation, is split into an implicit constant kappa_0 and an
// explicit rest. A mode of the stiffness kappa then has gamma = kappa / kappa_0 - 1. At long steps it is
// stable if the roots of B + gamma C lie inside the unit circle, which holds for an interval of gamma about
// 0.

namespace phasefield {

/// The largest ratio of two stiffnesses that one kappa_0 keeps stable. Infinite up to order 2.
double largest_stiffness_ratio(int order, double beta);

/// The kappa_0 for stiffnesses in this range: the largest of them, as far as stability allows.
double implicit_stiffness(int order, double beta, double lowest, double highest);

/// The least whole beta, from `default_explicit_beta` on, that takes this ratio with a margin. If none up to
/// `largest_chosen_beta` does, it is that.
double beta_for_stiffness_ratio(int order, double ratio);
constexpr double largest_chosen_beta = 20;

} // namespace phasefield
