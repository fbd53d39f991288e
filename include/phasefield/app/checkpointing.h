#pragma once

#include <phasefield/app/recorder.h>
#include <phasefield/output/checkpoint_store.h>
#include <phasefield/output/log.h>

namespace phasefield {

/// Writes all that a run needs to go on. Collective.
void save_checkpoint(CheckpointStore &, Simulation &, Recorder &);

/// As `save_checkpoint`, after a StepFailure. The scheme will restart from the last accepted step, and the
/// earlier checkpoints all stay.
void save_checkpoint_after_failure(CheckpointStore &, Simulation &, Recorder &);

/// Whether the output folder's checkpoint stems from release 1.0.0, directly or through earlier resumes, and
/// so belongs to a mesh with straight edges. Collective.
bool checkpoint_has_straight_edges(const Problem &);

/// Restores the simulation, and returns how far its results were written; nothing if there is no checkpoint.
/// Throws InputError if it belongs to another mesh or other fields. If the equations or the step have
/// changed, the scheme restarts from the last result. Collective.
std::optional<Recorder::Position> load_checkpoint(CheckpointStore &, Simulation &, Log &);

} // namespace phasefield
