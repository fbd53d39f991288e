#pragma once

#include <phasefield/app/launch.h>

namespace phasefield {

/// `--verify`: repeats a finished run with shorter steps, and then also on finer elements. It reports the
/// differences, and adds them to the run's summary. A repeat goes on from its own checkpoint, and its failure
/// is only a warning. Returns false after an early stop. Collective.
bool verify(const Problem &, const LaunchResult &, Log &);

/// Says what `verify` would run, and warns of a repeat that would be refused. Collective.
void check_verification(const Problem &, Log &);

} // namespace phasefield
