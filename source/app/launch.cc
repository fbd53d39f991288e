#include <phasefield/app/launch.h>

#include <phasefield/app/advice.h>
#include <phasefield/app/blow_up_watch.h>
#include <phasefield/app/checkpointing.h>
#include <phasefield/app/input_changes.h>
#include <phasefield/app/summary.h>
#include <phasefield/app/termination_control.h>
#include <phasefield/base/errors.h>
#include <phasefield/base/machine.h>
#include <phasefield/base/parallel.h>
#include <phasefield/base/text.h>
#include <phasefield/input/escapes.h>
#include <phasefield/model/unused_definitions.h>

namespace phasefield {
namespace {

std::unique_ptr<Forest> create_forest_and_greet(Problem &problem, const LaunchOptions &options, Log &log) {
  parallel::together([&] { problem.input.finish(); });
  if (options.resumes && problem.mesh.file_key.given() && checkpoint_has_straight_edges(problem))
    problem.mesh.inherits_straight_edges = true;
  std::unique_ptr<Forest> forest = problem.create_forest();
  log.note(text("phasefield ", PHASEFIELD_VERSION, " on ", parallel::n_ranks(),
                parallel::n_ranks() == 1 ? " rank" : " ranks"));
  for (const std::string &note : forest->notes())
    log.note("Note: " + note);
  for (const std::string &note : problem.notes(forest->domain()))
    log.note("Note: " + note + ".");
  for (const std::string &warning : unused_definition_warnings(problem.input, problem.model))
    log.warn(warning);
  return forest;
}

/// Where a launch begins. Finding that out changes no file, and makes every refusal.
struct Beginning {
  /// Nothing at t = 0.
  std::optional<Recorder::Position> position;
  bool has_other_input = false;
};

Beginning start_or_restore(const LaunchOptions &options, const OutputFolder &folder, CheckpointStore &store,
                           Simulation &simulation, Log &log) {
  const Problem &problem = simulation.problem;
  LineFiles::check_names(folder.path, problem.measuring.line_names());
  MicrostructureFiles::check_names(problem);
  if (options.resumes) {
    if (const auto position = load_checkpoint(store, simulation, log)) {
      StatisticsFile::check_columns(folder.path / "statistics.csv", names_of(problem.output.columns));
      const InputChanges changes(problem);
      changes.report(log);
      return {position, changes.may_alter_results()};
    }
    log.note(text("There is no checkpoint in ", folder.path.string(), ", so the run starts at t = 0."));
  }
  options.start(simulation);
  for (const Field &field : problem.model.fields)
    folder.refuse_as_initial_data(field.initial_data);
  for (const std::filesystem::path &file : problem.model.files->paths)
    folder.refuse_as_initial_data(file);
  folder.refuse_as_initial_data(problem.model.grains.map);
  return {};
}

/// Snapshots after the checkpoint are computed again anyway. Of the others, it holds only one from its last
/// step: this takes that off the list, and returns its time.
std::optional<double> drop_zeroed_snapshots(SnapshotSeries::Entries &snapshots, const OutputFolder &folder,
                                            const Simulation &simulation, Log &log) {
  const std::vector<double> &known_times = simulation.integrator.history.times;
  const double last_step_start = known_times[std::max<std::size_t>(known_times.size(), 2) - 2];
  for (const std::size_t number : folder.remove_zeroed_snapshots()) {
    if (number >= snapshots.size())
      break;
    const auto [time, file] = snapshots[number];
    if (number + 1 == snapshots.size() && time >= last_step_start) {
      snapshots.pop_back();
      return time;
    }
    log.warn(text("the snapshot ", (folder.path / file).string(), " held only zeros, and was removed; t = ",
                  time, " is before the checkpoint, so it cannot be made again"));
  }
  return {};
}

/// Makes the folder fit the beginning, and returns the recorder that goes on from there.
std::unique_ptr<Recorder> open_results(const Beginning &beginning, bool overwrites,
                                       const OutputFolder &folder, Simulation &simulation, Log &log) {
  if (!beginning.position)
    if (const std::filesystem::path previous = folder.clear(overwrites); !previous.empty())
      log.note(text("The earlier results moved to ", previous.string(), "."));
  Recorder::Position position = beginning.position.value_or(Recorder::Position());
  const std::optional<double> lost_time = drop_zeroed_snapshots(position.snapshots, folder, simulation, log);
  auto recorder = std::make_unique<Recorder>(simulation, position, log);
  if (recorder->lacks_rows())
    log.warn((folder.path / "statistics.csv").string() +
             " lacks rows from before the checkpoint, which cannot be made again");
  folder.rewind(position.snapshots.size());
  if (lost_time)
    recorder->write_snapshot_at(*lost_time);
  // If there is nothing left to compute, the earlier file remains the true record.
  if (beginning.has_other_input && recorder->has_finished())
    return recorder;
  if (beginning.has_other_input)
    log.note(
        text("The input up to t = ", position.time, " is kept in ", folder.keep_parameters().string(), "."));
  parallel::on_root([&] {
    replace_file(folder.path / "parameters.prm", parameters_heading + simulation.problem.input.as_run());
  });
  return recorder;
}

/// Steps to the end, or to an early stop. Returns what asked for one.
std::string advance(Simulation &simulation, Recorder &recorder, CheckpointStore &store, Advice &advice,
                    BlowUpWatch &watch, Log &log) {
  const Problem &problem = simulation.problem;
  const Integrator<Vector> &integrator = simulation.integrator;
  TerminationControl termination(problem.output.checkpoint_interval, problem.output.wall_time_limit);
  recorder.record();
  watch.observe(recorder.latest());
  // By then the arrays exist, and the run is long enough to gain. An adaptive mesh may grow the heap later.
  long long next_huge_pages = 128;
  for (long long n_steps = 0; !recorder.has_finished(); ++n_steps) {
    if (n_steps == next_huge_pages) {
      use_huge_pages();
      next_huge_pages *= 4;
    }
    const bool was_starting_up = integrator.is_starting_up();
    simulation.step();
    if (was_starting_up && !integrator.is_starting_up())
      log.note(text("The start-up handed over to constant steps at t = ",
                    integrator.time() - integrator.progress.last_step_size, "."));
    const bool is_output_time = recorder.record();
    watch.observe(recorder.latest());
    advice.after_step(recorder.latest(), is_output_time, recorder.has_finished());
    log.show_progress(integrator.time(), problem.scheme.time.end, integrator.progress.steps,
                      integrator.progress.last_step_size, recorder.latest().free_energy);
    const TerminationControl::Verdict verdict = termination.check();
    if (recorder.has_finished() || !verdict.stop_reason.empty())
      return verdict.stop_reason;
    if (verdict.checkpoint_is_due) {
      save_checkpoint(store, simulation, recorder);
      termination.note_checkpoint();
    }
  }
  return {};
}

/// After a StepFailure, writes a checkpoint if that helps. Returns what the error should say of it.
std::string leave_checkpoint(CheckpointStore &store, Simulation &simulation, Recorder &recorder,
                             const BlowUpWatch &watch, bool has_stepped) {
  // Without one at t = 0, --resume takes up a mended initial condition too.
  if (simulation.integrator.progress.steps == 0)
    return "";
  if (watch.has_blown_up())
    return ". The solution has blown up, so it is not saved as a checkpoint";
  try {
    if (has_stepped)
      save_checkpoint_after_failure(store, simulation, recorder);
  } catch (const RunError &error) {
    return text(". No checkpoint of the last step is left: ", error.what());
  }
  return ". A checkpoint holds the last accepted step: mend the input, and add --resume";
}

/// Leaves what it can for inspection. A second failure, as on a full disk, must not hide the first.
[[noreturn]] void fail(std::string message, Simulation &simulation, Recorder *recorder, const Costs &before,
                       Log &log) {
  log.clear_bar();
  try {
    if (recorder) {
      recorder->write_last_state();
      message += text(". The last good state ends ",
                      (simulation.problem.output.directory / "solution.pvd").string());
    }
    write_summary(simulation, log, before, "failed", message);
  } catch (const RunError &) {
    throw RunError(message);
  }
  throw RunError(message);
}

void log_ending(const Simulation &simulation, const LaunchResult &result, Log &log) {
  const Problem &problem = simulation.problem;
  const std::string condition = "`" + prm::printable(problem.measuring.stop_key.text()) + "`";
  if (!result.has_finished)
    log.note(text(stop_text(result.stop_reason), " at t = ", simulation.integrator.time(),
                  ", with a checkpoint. Add --resume to go on."));
  else if (result.stop_time)
    log.note(text("Finished at t = ", *result.stop_time, ", where ", condition, " holds."));
  else
    log.note(text("Finished at t = ", problem.scheme.time.end,
                  problem.measuring.stop_condition ? ", before " + condition + " held." : "."));
}

} // namespace

void check_launch(Problem &problem, const LaunchOptions &options, Log &log) {
  Simulation simulation(problem, create_forest_and_greet(problem, options, log));
  if (options.resumes) {
    const OutputFolder folder(problem.output.directory, OutputFolder::only_inspect);
    CheckpointStore store(folder.path);
    start_or_restore(options, folder, store, simulation, log);
  } else
    simulation.start();
  Advice(simulation, log).before_run();
}

LaunchResult launch(Problem &problem, const LaunchOptions &options, Log &log) {
  const Costs before = options.is_repeat ? Costs::so_far() : Costs();
  Simulation simulation(problem, create_forest_and_greet(problem, options, log));
  LaunchResult result;
  result.folder = std::make_unique<OutputFolder>(problem.output.directory, OutputFolder::write);
  const OutputFolder &folder = *result.folder;
  CheckpointStore store(folder.path);
  const Beginning beginning = start_or_restore(options, folder, store, simulation, log);
  const std::unique_ptr<Recorder> recorder =
      open_results(beginning, options.overwrites, folder, simulation, log);
  const bool was_finished = recorder->has_finished();
  Advice advice(simulation, log);
  advice.before_run();

  BlowUpWatch watch(simulation);
  const long long steps_before = simulation.integrator.progress.steps;
  try {
    result.stop_reason = advance(simulation, *recorder, store, advice, watch, log);
    if (!was_finished)
      save_checkpoint(store, simulation, *recorder);
  } catch (const StepFailure &failure) {
    advice.report_solver();
    std::string message = text("after t = ", simulation.integrator.time(), ", ", advice.explain(failure));
    if (options.is_repeat)
      fail(message, simulation, nullptr, before, log);
    message += leave_checkpoint(store, simulation, *recorder, watch,
                                simulation.integrator.progress.steps > steps_before);
    fail(message, simulation, recorder.get(), before, log);
  } catch (const RunError &error) {
    fail(error.what(), simulation, nullptr, before, log);
  }
  result.has_finished = recorder->has_finished();
  result.volume = simulation.discretization().space.volume();
  result.has_mixed_inputs = beginning.has_other_input || folder.has_kept_parameters();
  result.stop_time = recorder->stop_time();
  write_summary(simulation, log, before, result.has_finished ? "finished" : "stopped", result.stop_reason,
                result.stop_time);
  log_ending(simulation, result, log);
  log_summary(simulation, log, !recorder->position().snapshots.empty());
  return result;
}

} // namespace phasefield
