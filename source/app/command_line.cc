#include <phasefield/app/command_line.h>

#include <phasefield/app/run.h>
#include <phasefield/base/errors.h>
#include <phasefield/base/machine.h>
#include <phasefield/base/parallel.h>
#include <phasefield/base/timer.h>
#include <phasefield/base/vector.h>
#include <phasefield/input/text.h>
#include <phasefield/output/file.h>
#include <phasefield/scheme/report.h>
#include <phasefield/scheme/stability.h>
#include <phasefield/scheme/weights.h>

#include <CLI/CLI.hpp>

#include <iostream>

namespace phasefield {
namespace {

struct SchemeOptions {
  int order = 0;
  std::optional<double> beta;
  bool as_json = false;
  std::string plot;
};

ExitStatus print(const std::string &text) {
  if (parallel::is_root())
    std::cout << text << std::flush;
  return finished;
}

CLI::App *add_scheme_command(CLI::App &app, SchemeOptions &options) {
  CLI::App *command =
      app.add_subcommand("scheme", "Describe one time scheme: its weights, multiplier and stability");
  command->add_option("--order", options.order, "1 to 5")->required()->type_name("K");
  command->add_option("--beta", options.beta, "1 or more; 1, 2, 3, 5, 7 by order if not given")
      ->type_name("B");
  command->add_flag("--json", options.as_json, "Print JSON");
  command->add_option("--plot", options.plot, "Draw the region of absolute stability")->type_name("FILE.svg");
  return command;
}

ExitStatus describe_scheme(const SchemeOptions &options) {
  try {
    const double beta = options.beta ? *options.beta : default_explicit_beta(options.order);
    check_scheme(options.order, beta);
    if (!options.plot.empty())
      parallel::on_root([&] { replace_file(options.plot, stability_svg(options.order, beta)); });
    return print(options.as_json ? scheme_json(options.order, beta) : scheme_text(options.order, beta));
  } catch (const std::invalid_argument &error) {
    throw InputError(error.what());
  } catch (const RunError &error) {
    throw InputError(error.what());
  }
}

ExitStatus dispatch(int argc, const char *const *argv) {
  CLI::App app("Solves phase-field problems:  mpirun -n 2 phasefield input.prm", "phasefield");
  app.footer(
      "Exit status: 0 finished, 1 the run failed, 2 bad input or usage, 3 stopped early with a checkpoint.");
  app.set_version_flag("--version", "phasefield " PHASEFIELD_VERSION);
  RunOptions options;
  std::string input;
  std::optional<std::string> output;
  bool prints_parameters = false;
  bool as_markdown = false;
  app.add_option("input", input, "The parameter file")->type_name("FILE.prm");
  // One value each, so that the input may follow, and taken whole, so that brackets and commas stay.
  app.add_option("--set", options.assignments, "Override a key, as in \"Time/End=100\"; repeatable")
      ->allow_extra_args(false)
      ->type_name("SECTION/KEY=VALUE");
  app.add_option("--define", options.definitions, "Replace a definition, as in ratio=0.99; repeatable")
      ->allow_extra_args(false)
      ->type_name("NAME=FORMULA");
  app.add_option("--output", output, "The output folder")->type_name("DIR");
  app.add_flag("--check", options.only_checks,
               "Read the input, build the mesh and report on it; write nothing");
  app.add_flag("--resume", options.resumes, "Continue from the output folder's checkpoint");
  app.add_flag("--overwrite", options.overwrites,
               "Replace an earlier run's files, which otherwise move to DIR/previous-N");
  app.add_flag("--verify", options.verifies,
               "Repeat the run with shorter steps and finer elements, to estimate its errors");
  CLI::Option *printing = app.add_flag("--print-parameters", prints_parameters,
                                       "Print every key with its default, as a parameter file");
  app.add_flag("--markdown", as_markdown, "Print them as Markdown tables")->needs(printing);
  SchemeOptions scheme;
  const CLI::App *scheme_command = add_scheme_command(app, scheme);

  try {
    app.parse(argc, argv);
  } catch (const CLI::Success &request) {
    std::ostringstream answer;
    app.exit(request, answer);
    return print(answer.str());
  } catch (const CLI::ParseError &error) {
    throw InputError(std::string(error.what()) + "; see phasefield --help");
  }
  if (scheme_command->parsed())
    return describe_scheme(scheme);
  if (prints_parameters)
    return print(parameter_reference(as_markdown));
  if (input.empty())
    throw InputError("no parameter file was given; run `phasefield input.prm`, or see phasefield --help");
  if (output && output->empty())
    throw InputError("--output needs the name of a folder");
  options.input = input;
  if (output)
    options.assignments.push_back("Output/Directory=" + prm::quote(*output));
  return run(options);
}

int report(const std::exception &error, ExitStatus status) {
  if (parallel::is_root())
    std::cerr << "Error: " + std::string(error.what()) + '\n';
  return status;
}

/// Different builds round differently, and ranks that then decide differently would wait for each other.
void check_instruction_sets() {
  if (parallel::min(double{register_bytes}) != parallel::max(double{register_bytes}))
    throw InputError(
        "the ranks run builds for different processors; set PHASEFIELD_INSTRUCTION_SET to one that "
        "all of them have, such as baseline");
}

} // namespace

int run_command_line(int argc, const char *const *argv) {
  const MpiSession session;
  start_clock();
  try {
    check_instruction_sets();
    return dispatch(argc, argv);
  } catch (const InputError &error) {
    return report(error, bad_input);
  } catch (const RunError &error) {
    return report(error, run_failed);
  } catch (const std::bad_alloc &) {
    std::cerr << "Error: out of memory; use a coarser mesh, or more hosts\n";
  } catch (const std::exception &error) {
    std::cerr << "Error: " + std::string(error.what()) + '\n';
  }
  // The other ranks know nothing of these two, and would wait for ever.
  abort_all_ranks(run_failed);
}

} // namespace phasefield
