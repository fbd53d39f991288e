#pragma once

#include <phasefield/app/simulation.h>
#include <phasefield/base/timer.h>
#include <phasefield/output/log.h>

#include <nlohmann/json_fwd.hpp>

namespace phasefield {

/// What the process has spent. The repeats of `--verify` count from their own start.
struct Costs {
  static Costs so_far();

  double wall_seconds = 0;
  std::array<double, phase_names.size()> phase_seconds{};
  std::size_t reductions = 0;
  std::size_t messages = 0;
};

/// Writes `summary.json`. `cause` is the reason for the status "stopped" or "failed". `stop_time` is where
/// `Time/Stop when` held. Collective.
void write_summary(const Simulation &, const Log &, const Costs &before, const std::string &status,
                   const std::string &cause, std::optional<double> stop_time = {});

/// Adds keys to a folder's `summary.json`, or replaces them. Collective.
void amend_summary(const std::filesystem::path &folder, const nlohmann::ordered_json &keys);

/// The counts, where the time went, and which file to open.
void log_summary(const Simulation &, Log &, bool has_snapshots);

} // namespace phasefield
