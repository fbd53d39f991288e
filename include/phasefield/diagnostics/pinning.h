#pragma once

#include <phasefield/model/phases.h>

namespace phasefield {

/// The force with which cells of this size hold a flat interface, over its energy divided by its width.
///
/// The profile slides across a cell, and the force is the steepest slope of its discrete energy. An interface
/// whose radius is above w over this number stops moving.
double pinning_force(const Profile &, int degree, double cell_size);

/// By degree, the largest cell that resolves the profile tanh(x / w), in units of w.
double widest_cell(int degree);

/// The largest cell that resolves an interface: it is no wider than `widest_cell`, and pins the interface not
/// much harder than that cell pins a tanh.
double widest_cell(const Phases &, int degree);

} // namespace phasefield
