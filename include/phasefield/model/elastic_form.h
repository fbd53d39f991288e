#pragma once

#include <phasefield/model/weak_form.h>

// The terms that elasticity adds to the weak forms of gradient_flow.h.

namespace phasefield {

/// If there are none, a step needs no displacement, and that is found afterwards.
std::vector<std::size_t> fields_driven_by_strain(const Model &);

/// For a time step: the displacement's equations, and the elastic part of each field's chemical potential.
/// Both are always linearized. An explicit displacement would cancel most of an implicit misfit, which no
/// scheme above order 2 bears at long steps.
void add_elasticity(const Model &, WeakForm &);

/// Adds the elastic part of a field's chemical potential to its equation, with all of it lagged.
void add_elastic_potential(const Model &, std::size_t field, WeakForm &);

/// The equations of the displacement, with all fields held.
WeakForm equilibrium_form(const Model &);

} // namespace phasefield
