#include <phasefield/app/run.h>

#include <phasefield/app/launch.h>
#include <phasefield/app/termination_control.h>
#include <phasefield/app/verification.h>
#include <phasefield/base/parallel.h>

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

} // namespace

ExitStatus run(const RunOptions &options) {
  if (!options.only_checks)
    catch_signals();
  const std::unique_ptr<Problem> problem = read_problem(options);
  const LaunchOptions launch_options{options.resumes, options.overwrites};
  Log log;
  if (options.only_checks) {
    check_launch(*problem, launch_options, log);
    if (options.verifies)
      check_verification(*problem, log);
    log.note("The input is valid.");
    return finished;
  }
  const LaunchResult result = launch(*problem, launch_options, log);
  if (!result.has_finished)
    return stopped_early;
  return !options.verifies || verify(*problem, result, log) ? finished : stopped_early;
}

std::string parameter_reference(bool as_markdown) {
  const Problem problem(Parameters(), "");
  return as_markdown ? problem.input.markdown() : problem.input.reference();
}

} // namespace phasefield
