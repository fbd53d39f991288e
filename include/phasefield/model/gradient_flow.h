#pragma once

#include <phasefield/model/weak_form.h>

// The physics: this is where a model's keys become equations. The forms refer to the model's boundary data.

namespace phasefield {

/// The gradient flows of the free energy F, with mu = dF/du:
///
///   Allen-Cahn:      du/dt - s + M mu = 0
///   Cahn-Hilliard:   dF/du - mu = 0   and   du/dt - s - div(M grad mu) = 0.
///
/// The mobility M is lagged, and all else is linearized.
WeakForm linearized_form(const Model &);

/// The same with the mobilities of Cahn-Hilliard fields linearized too, or nothing if no field changes them.
/// Near a pure phase a lagged mobility is an explicit convection, which limits the step.
std::optional<WeakForm> newton_form(const Model &);

/// The first with all lagged but the gradient energy, and with `stabilization` (u - lagged u) added to dF/du.
WeakForm explicit_form(const Model &, double stabilization);

/// Its residual in each field's block is mu.
WeakForm potential_form(const Model &);

} // namespace phasefield
