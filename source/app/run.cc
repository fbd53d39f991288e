#include <phasefield/app/run.h>

#include <phasefield/app/advice.h>
#include <phasefield/app/checkpointing.h>
#include <phasefield/app/summary.h>
#include <phasefield/app/termination_control.h>
#include <phasefield/base/errors.h>
#include <phasefield/base/parallel.h>
#include <phasefield/base/text.h>
#include <phasefield/output/folder.h>

namespace phasefield {
namespace {

std::unique_ptr<Problem> read_problem(const RunOptions &options) {
  std::unique_ptr<Problem> problem;
  parallel::together([&] {
    Parameters input(options.input);
    for (const std::string &assignment : options.assignments)
      input.set(assignment);
    for (const std::string &definition : options.definitions)
      input.define(definition);
    problem = std::make_unique<Problem>(std::move(input), options.input.stem().string());
  });
  return problem;
}

/// Starts or restores the simulation. Earlier results are touched only once that has worked.
Recorder::Position begin(const RunOptions &options, const OutputFolder &folder, CheckpointStore &store,
                         Simulation &simulation, Log &log) {
  if (options.resumes) {
    if (const auto position = load_checkpoint(store, simulation, log)) {
      StatisticsFile::check_columns(folder.path / "statistics.csv",
                                    names_of(simulation.problem.output.columns));
      return *position;
    }
    log.note(text("There is no checkpoint in ", folder.path.string(), ", so the run starts at t = 0."));
  }
  simulation.start();
  std::vector<std::filesystem::path> inputs;
  for (const Field &field : simulation.problem.model.fields)
    inputs.push_back(field.initial_data);
  if (const std::filesystem::path previous = folder.clear(options.overwrites, inputs); !previous.empty())
    log.note(text("The earlier results moved to ", previous.string(), "."));
  return {};
}

/// Steps to the end, or to an early stop, whose reason it returns.
std::string advance(Simulation &simulation, Recorder &recorder, CheckpointStore &store, Advice &advice,
                    Log &log) {
  const Problem &problem = simulation.problem;
  const Integrator<Vector> &integrator = simulation.integrator;
  TerminationControl termination(problem.output.checkpoint_interval, problem.output.wall_time_limit);
  recorder.record();
  while (!recorder.has_finished()) {
    const bool was_starting_up = integrator.is_starting_up();
    simulation.step();
    if (was_starting_up && !integrator.is_starting_up())
      log.note(text("The start-up handed over to constant steps at t = ",
                    integrator.time() - integrator.progress.last_step_size, "."));
    const bool is_output_time = recorder.record();
    advice.after_step(recorder.latest(), is_output_time, recorder.has_finished());
    log.show_progress(integrator.time(), problem.scheme.time.end, integrator.progress.steps,
                      integrator.progress.last_step_size, recorder.latest().free_energy);
    const TerminationControl::Verdict verdict = termination.check();
    if (recorder.has_finished())
      break;
    if (!verdict.stop_reason.empty())
      return verdict.stop_reason;
    if (verdict.checkpoint_is_due) {
      save_checkpoint(store, simulation, recorder);
      termination.note_checkpoint();
    }
  }
  return {};
}

/// Leaves what it can for inspection. A second failure, as on a full disk, must not hide the first.
[[noreturn]] void fail(std::string message, Simulation &simulation, Recorder *recorder, Log &log) {
  log.clear_bar();
  try {
    if (recorder) {
      recorder->write_last_state();
      message += text(". The last good state ends ",
                      (simulation.problem.output.directory / "solution.pvd").string());
    }
    write_summary(simulation, log, "failed", message);
  } catch (const RunError &) {
    throw RunError(message);
  }
  throw RunError(message);
}

} // namespace

ExitStatus run(const RunOptions &options) {
  if (!options.only_checks)
    catch_signals();
  const std::unique_ptr<Problem> problem = read_problem(options);
  std::unique_ptr<Forest> forest = problem->create_forest();
  const std::vector<std::string> notes = forest->notes();
  Simulation simulation(*problem, std::move(forest));
  Log log;
  log.note(text("phasefield ", PHASEFIELD_VERSION, " on ", parallel::n_ranks(),
                parallel::n_ranks() == 1 ? " rank" : " ranks"));
  for (const std::string &note : notes)
    log.note("Note: " + note);
  if (options.only_checks) {
    simulation.start();
    Advice(simulation, log).before_run();
    log.note("The input is valid.");
    return finished;
  }

  const OutputFolder folder(problem->output.directory);
  CheckpointStore store(folder.path);
  const Recorder::Position position = begin(options, folder, store, simulation, log);
  Recorder recorder(simulation, position);
  if (recorder.lacks_rows())
    log.warn((folder.path / "statistics.csv").string() +
             " lacks rows from before the checkpoint, which cannot be made again");
  folder.rewind(position.snapshots.size());
  const bool was_finished = recorder.has_finished();
  parallel::on_root(
      [&] { replace_file(folder.path / "parameters.prm", parameters_heading + problem->input.as_run()); });
  Advice advice(simulation, log);
  advice.before_run();

  std::string stop_reason;
  try {
    stop_reason = advance(simulation, recorder, store, advice, log);
    if (!was_finished)
      save_checkpoint(store, simulation, recorder);
  } catch (const StepFailure &failure) {
    advice.report_solver();
    fail(text("after t = ", simulation.integrator.time(), ", ", advice.explain(failure)), simulation,
         &recorder, log);
  } catch (const RunError &error) {
    fail(error.what(), simulation, nullptr, log);
  }
  write_summary(simulation, log, stop_reason.empty() ? "finished" : "stopped");
  log.note(stop_reason.empty() ? text("Finished at t = ", problem->scheme.time.end, ".")
                               : text("Stopped by ", stop_reason, " at t = ", simulation.integrator.time(),
                                      ", with a checkpoint. Add --resume to go on."));
  log_summary(simulation, log, !recorder.position().snapshots.empty());
  return stop_reason.empty() ? finished : stopped_early;
}

std::string parameter_reference(bool as_markdown) {
  const Problem problem(Parameters(), "");
  return as_markdown ? problem.input.markdown() : problem.input.reference();
}

} // namespace phasefield
