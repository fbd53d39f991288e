#include <phasefield/app/verification.h>

#include <phasefield/app/error_estimates.h>
#include <phasefield/app/input_changes.h>
#include <phasefield/app/shared_noise.h>
#include <phasefield/app/summary.h>
#include <phasefield/app/termination_control.h>
#include <phasefield/base/errors.h>
#include <phasefield/base/parallel.h>
#include <phasefield/base/text.h>
#include <phasefield/input/text.h>

#include <nlohmann/json.hpp>

#include <iomanip>

namespace phasefield {
namespace {

/// The limits of Time/Tolerance and Mesh/Degree.
constexpr double least_tolerance = 1e-13;
constexpr int highest_degree = 6;

/// Each as "Section/Key = value".
using Settings = std::vector<std::string>;

struct Repeat {
  ErrorEstimates::Source source;
  std::filesystem::path folder;
  /// How it differs from the run before it, and from the main run.
  Settings own_settings;
  Settings settings;

  std::string description() const { return joined(settings, " and "); }
};

std::string setting(const char *key, double value) {
  return text(key, " = ", std::setprecision(15), value);
}

Settings shorter_steps(const TimeSettings &time) {
  if (!time.is_adaptive())
    return {setting("Time/Step", time.step / 2)};
  Settings settings;
  if (time.tolerance > least_tolerance)
    settings.push_back(setting("Time/Tolerance", std::max(time.tolerance / 10, least_tolerance)));
  // Steps that are held at this limit would not change with the tolerance, and would seem to have no error.
  if (std::isfinite(time.maximum_step))
    settings.push_back(setting("Time/Maximum step", time.maximum_step / 2));
  return settings;
}

std::vector<Repeat> plan_repeats(const Problem &problem, Log &log) {
  std::vector<Repeat> repeats;
  Settings settings = shorter_steps(problem.scheme.time);
  if (settings.empty())
    log.note("Time/Tolerance has its least value, so --verify cannot estimate the error in time.");
  else
    repeats.push_back(
        {ErrorEstimates::time, problem.output.directory / time_repeat_folder, settings, settings});
  settings.push_back(problem.mesh.degree < highest_degree
                         ? setting("Mesh/Degree", problem.mesh.degree + 1)
                         : setting("Mesh/Refinements", problem.mesh.refinements + 1));
  repeats.push_back(
      {ErrorEstimates::space, problem.output.directory / space_repeat_folder, {settings.back()}, settings});
  return repeats;
}

/// From the input as it was read, since its file may have been edited during the run.
std::unique_ptr<Problem> variant_of(const Problem &problem, const std::filesystem::path &folder,
                                    const Settings &settings) {
  std::unique_ptr<Problem> variant;
  parallel::together([&] {
    Parameters input = problem.input.unread_copy();
    for (const std::string &assignment : settings)
      input.set(assignment);
    input.set("Output/Directory = " + prm::quote(folder.string()));
    input.set("Output/Snapshots = false");
    variant = std::make_unique<Problem>(std::move(input), "");
    variant->mesh.inherits_straight_edges = problem.mesh.inherits_straight_edges;
  });
  return variant;
}

LaunchResult launch_repeat(const Problem &problem, const Repeat &repeat, bool resumes) {
  LaunchOptions options{resumes, true, true};
  if (repeat.source == ErrorEstimates::space)
    options.start = [&](Simulation &simulation) {
      start_with_noise_of(*variant_of(problem, repeat.folder, {}), simulation);
    };
  Log quiet_log(true);
  return launch(*variant_of(problem, repeat.folder, repeat.settings), options, quiet_log);
}

LaunchResult resume_or_start(const Problem &problem, const Repeat &repeat) {
  const InputChanges changes(*variant_of(problem, repeat.folder, repeat.settings));
  try {
    if (changes.are_known() && !changes.may_alter_results())
      return launch_repeat(problem, repeat, true);
  } catch (const InputError &) {
    // Its checkpoints are damaged or do not fit. Any other refusal comes again below.
  }
  return launch_repeat(problem, repeat, false);
}

/// Returns the message of an InputError or a RunError, which all ranks have alike, or else nothing.
template <typename Work>
std::string failure_of(const Work &work) {
  try {
    work();
  } catch (const InputError &error) {
    return error.what();
  } catch (const RunError &error) {
    return error.what();
  }
  return {};
}

bool repeat_and_compare(const Problem &problem, const LaunchResult &main_run, Log &log) {
  const std::filesystem::path &folder = problem.output.directory;
  if (main_run.has_mixed_inputs)
    log.warn("the run was resumed with another input, and --verify repeats it with the present one "
             "throughout, so the "
             "estimates include the effect of that change");
  ErrorEstimates estimates(problem, main_run.volume, main_run.stop_time);
  const auto record = [&](nlohmann::ordered_json keys) {
    if (!estimates.is_empty())
      keys["estimated_errors"] = estimates.as_json();
    amend_summary(folder, keys);
  };

  std::string stop_reason = main_run.stop_reason;
  std::string failure;
  std::filesystem::path run_before = folder;
  for (const Repeat &repeat : plan_repeats(problem, log)) {
    // A kill must not cost what is known so far.
    record({{"verification", "unfinished"}});
    if (stop_reason.empty()) {
      log.note(text("Repeating the run with ", repeat.description(), ", in ", repeat.folder.string(), "."));
      failure = failure_of([&] {
        const LaunchResult result = resume_or_start(problem, repeat);
        stop_reason = result.stop_reason;
        if (!result.has_finished)
          return;
        estimates.compare(repeat.source, run_before, repeat.folder, joined(repeat.own_settings, " and "),
                          result.stop_time);
        run_before = repeat.folder;
        if (main_run.stop_time || result.stop_time)
          log.note(result.stop_time ? text("That run stops at t = ", *result.stop_time, ".")
                                    : "That run does not stop before the end.");
      });
    }
    if (!failure.empty()) {
      failure = text("the repeat with ", repeat.description(), " failed: ", failure);
      log.warn(text("--verify has no estimate", estimates.is_empty() ? "" : " of the error in space",
                    ", because ", failure, ". The run's own results are complete"));
      break;
    }
    if (run_before != repeat.folder) {
      record({{"stop_reason", stop_reason}});
      log.note(stop_text(stop_reason) + " before --verify was done. Add --resume to go on.");
      return false;
    }
  }
  if (failure.empty())
    record({{"verification", "finished"}});
  else
    record({{"verification", "failed"}, {"verification_failure", failure}});
  if (!estimates.is_empty())
    estimates.report(log);
  return true;
}

} // namespace

bool verify(const Problem &problem, const LaunchResult &main_run, Log &log) {
  try {
    return repeat_and_compare(problem, main_run, log);
  } catch (const RunError &error) {
    log.warn(text("--verify has no estimate: ", error.what()));
    return true;
  }
}

void check_verification(const Problem &problem, Log &log) {
  for (const Repeat &repeat : plan_repeats(problem, log)) {
    log.note(text("--verify would repeat the run with ", repeat.description(), "."));
    const std::string refusal =
        failure_of([&] { variant_of(problem, repeat.folder, repeat.settings)->create_forest(); });
    if (!refusal.empty())
      return log.warn("that repeat would be refused: " + refusal);
  }
}

} // namespace phasefield
