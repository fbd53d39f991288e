#pragma once

#include <phasefield/model/weak_form.h>

// The physics: this is where a model's keys become equations. The forms refer to the model's boundary data.

namespace phasefield {

/// With mu = dF/du, a current J and a source s:
///
///   Allen-Cahn:      du/dt + div J - s + M mu = 0
///   Cahn-Hilliard:   dF/du - mu = 0   and   du/dt + div J - s - div(sum M_j grad mu_j) = 0
///   diffusion:       C du/dt + div J - s - div(D grad u) = 0,   and steady with C = 0.
///
/// The coefficients M, C and D are lagged, but for D's dependence on grad u, and a steady field's on the
/// steady fields. Normals and angles in J and s are lagged too, since their derivatives are unbounded where a
/// field is flat. All else is linearized.
WeakForm linearized_form(const Model &);

/// The same with the mobilities of Cahn-Hilliard fields linearized too, or nothing if no field changes them.
/// Near a pure phase a lagged mobility is an explicit convection, which limits the step.
std::optional<WeakForm> newton_form(const Model &);

/// The first with the energy, the currents and the sources lagged, and with `stabilization` (u - lagged u)
/// added to dF/du. A constant stiffness stays implicit. For a field with any other, `implicit_stiffness` has
/// the factor of the Laplacian that takes its place. Steady fields and elasticity stay linearized.
WeakForm explicit_form(const Model &, double stabilization,
                       const std::map<std::size_t, double> &implicit_stiffness = {});

/// The equations of the steady fields, with the others held and all rates given.
WeakForm steady_form(const Model &);

/// Its residual in each field's block is mu.
WeakForm potential_form(const Model &);

} // namespace phasefield
