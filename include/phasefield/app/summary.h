#pragma once

#include <phasefield/app/simulation.h>
#include <phasefield/output/log.h>

namespace phasefield {

/// Writes `summary.json`. `cause` is the reason for the status "stopped" or "failed". Collective.
void write_summary(const Simulation &, const Log &, const std::string &status, const std::string &cause = "");

/// The counts, where the time went, and which file to open.
void log_summary(const Simulation &, Log &, bool has_snapshots);

} // namespace phasefield
