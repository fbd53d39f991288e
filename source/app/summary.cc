#include <phasefield/app/summary.h>

#include <phasefield/base/errors.h>
#include <phasefield/base/machine.h>
#include <phasefield/base/parallel.h>
#include <phasefield/base/text.h>
#include <phasefield/base/timer.h>
#include <phasefield/output/file.h>

#include <nlohmann/json.hpp>

namespace phasefield {
namespace {

void save(const std::filesystem::path &folder, const nlohmann::ordered_json &summary) {
  replace_file(folder / "summary.json",
               summary.dump(2, ' ', false, nlohmann::json::error_handler_t::replace) + '\n');
}

} // namespace

Costs Costs::so_far() {
  Costs costs{elapsed_seconds(), {}, parallel::n_reductions(), Partitioner::n_messages()};
  for (std::size_t phase = 0; phase < phase_names.size(); ++phase)
    costs.phase_seconds[phase] = seconds_in(static_cast<Phase>(phase));
  return costs;
}

void write_summary(const Simulation &simulation, const Log &log, const Costs &before,
                   const std::string &status, const std::string &cause, std::optional<double> stop_time) {
  const auto &progress = simulation.integrator.progress;
  nlohmann::ordered_json summary{{"status", status},
                                 {"steps", progress.steps},
                                 {"startup_steps", progress.startup_steps},
                                 {"rejected_steps", progress.rejected_steps},
                                 {"linear_iterations", simulation.system.solver.n_iterations},
                                 {"remeshes", simulation.mesh.counts.remeshes},
                                 {"max_unknowns", simulation.mesh.counts.max_unknowns},
                                 {"ranks", parallel::n_ranks()},
                                 {"wall_seconds", parallel::max(elapsed_seconds() - before.wall_seconds)},
                                 {"peak_memory_mb", peak_memory() / (1 << 20)},
                                 {"version", PHASEFIELD_VERSION},
                                 {"reductions", parallel::n_reductions() - before.reductions},
                                 {"messages", static_cast<std::size_t>(parallel::max(static_cast<double>(
                                                  Partitioner::n_messages() - before.messages)))},
                                 {"warnings", log.warnings()}};
  for (std::size_t method = 0; method < solver_method_names.size(); ++method)
    summary["solves"][solver_method_names[method]] = simulation.system.solver.n_solves[method];
  if (const std::optional<Equilibrium> &equilibrium = simulation.system.equilibrium) {
    for (std::size_t method = 0; method < solver_method_names.size(); ++method)
      summary["static_solves"][solver_method_names[method]] = equilibrium->solver.n_solves[method];
    summary["static_iterations"] = equilibrium->solver.n_iterations;
  }
  if (!simulation.problem.model.grains.moved.empty())
    summary["grain_moves"] = simulation.grains->state.n_moves;
  if (simulation.schedule)
    summary["nuclei"] = simulation.schedule->state.n_placed;
  for (std::size_t phase = 0; phase < phase_names.size(); ++phase)
    summary["seconds"][phase_names[phase]] =
        seconds_in(static_cast<Phase>(phase)) - before.phase_seconds[phase];
  if (stop_time)
    summary["stopped_at"] = *stop_time;
  if (status != "finished")
    summary[status == "failed" ? "failure" : "stop_reason"] = cause;
  parallel::on_root([&] { save(simulation.problem.output.directory, summary); });
}

void amend_summary(const std::filesystem::path &folder, const nlohmann::ordered_json &keys) {
  parallel::on_root([&] {
    auto summary = nlohmann::ordered_json::parse(file_start(folder / "summary.json"), nullptr, false);
    if (!summary.is_object())
      throw RunError((folder / "summary.json").string() + " is missing or damaged");
    summary.update(keys);
    save(folder, summary);
  });
}

void log_summary(const Simulation &simulation, Log &log, bool has_snapshots) {
  const auto &progress = simulation.integrator.progress;
  const double seconds = elapsed_seconds();
  log.note(text(progress.steps, " steps (", progress.rejected_steps, " more rejected), ",
                simulation.system.solver.n_iterations, " linear iterations and ",
                simulation.mesh.counts.remeshes, " remeshes in ", duration_text(seconds), ":"));
  std::vector<std::string> shares;
  for (std::size_t phase = 0; phase < phase_names.size(); ++phase) {
    std::string name = phase_names[phase];
    std::replace(name.begin(), name.end(), '_', ' ');
    if (const long share = std::lround(100 * seconds_in(static_cast<Phase>(phase)) / seconds); share > 0)
      shares.push_back(text(name, " ", share, " %"));
  }
  log.note("  " + joined(shares));
  if (const std::optional<Equilibrium> &equilibrium = simulation.system.equilibrium)
    log.note(text("Solving for the displacement alone took ", equilibrium->solver.n_iterations,
                  " more iterations."));
  if (!log.warnings().empty())
    log.note(
        text("There ",
             log.warnings().size() == 1 ? "is 1 warning" : text("are ", log.warnings().size(), " warnings"),
             " above."));
  const std::filesystem::path &folder = simulation.problem.output.directory;
  log.note(has_snapshots ? text("Open ", (folder / "solution.pvd").string(),
                                " in ParaView. The numbers are in statistics.csv beside it.")
                         : text("The results are in ", (folder / "statistics.csv").string(), "."));
}

} // namespace phasefield
