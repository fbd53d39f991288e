#include <phasefield/app/output_parameters.h>

#include <phasefield/base/text.h>
#include <phasefield/input/text.h>

#include <iomanip>

namespace phasefield {
namespace {

constexpr double max_output_times = 100'000;
constexpr int n_decades = 6;

/// Makes 3 * 0.1 the 0.3 that the user means.
double tidy(double time) {
  return std::strtod(text(std::setprecision(15), time).c_str(), nullptr);
}

std::vector<double> read_times(Parameters &input, double end, bool is_static,
                               std::vector<std::string> &notes) {
  const Value listed = input.get(
      "Output", "Times", "",
      "A list of output times. They are added to 0, the end, and the times from Interval and Per decade. If "
      "none of the three keys is set, the run has 20 equal intervals, and a static problem has one.");
  const Value interval = input.get("Output", "Interval", "", "The time between outputs.");
  const Value per_decade = input.get("Output", "Per decade", "",
                                     "A number N of outputs for each factor of ten in time. They are at the "
                                     "times 10^(j/N) in the six decades before the end.");

  std::vector<double> times = listed.reals();
  if (std::any_of(times.begin(), times.end(), [](double time) { return time < 0; }))
    listed.fail("a time must not be negative");
  if (const auto late = std::find_if(times.begin(), times.end(), [&](double time) { return time > end; });
      late != times.end())
    notes.push_back(
        text(listed.location(), ": the run ends at t = ", end, ", so there is no output at t = ", *late));
  if (interval.given() || (!listed.given() && !per_decade.given() && !is_static)) {
    const double spacing = interval.given() ? interval.positive() : end / 20;
    if (end / spacing > max_output_times)
      interval.fail(text("gives ", rounded(end / spacing), " outputs, and the limit is ", max_output_times,
                         "; make it longer"));
    for (int j = 1; !interval.failed() && j * spacing < end; ++j)
      times.push_back(tidy(j * spacing));
  }
  if (per_decade.given()) {
    const auto n = static_cast<int>(per_decade.integer(1, 10'000));
    const int last = static_cast<int>(std::floor(n * std::log10(end) + 1e-9));
    for (int j = last - n_decades * n; j <= last; ++j)
      times.push_back(tidy(std::pow(10., static_cast<double>(j) / n)));
  }

  std::sort(times.begin(), times.end());
  std::vector<double> distinct{0};
  constexpr double resolution = 1e-13;
  for (const double time : times)
    if (time > distinct.back() * (1 + resolution) && time < end * (1 - resolution))
      distinct.push_back(time);
  distinct.push_back(end);
  return distinct;
}

NamedFormulas read_named_formulas(const Value &key, const Model &model, std::set<std::string> variables,
                                  const std::vector<std::string> &taken) {
  for (const Field &field : model.fields)
    variables.insert(field.potential_name());
  // An output may take the name of an elastic one, as in `stress_xx = stress_xx`.
  std::set<std::string> allowed = variables;
  for (const std::string &name : model.elastic_names())
    allowed.insert(name);
  NamedFormulas formulas;
  for (const auto &[name, formula] : key.assignments())
    if (is_reserved_name(name) || variables.count(name) > 0 ||
        std::find(taken.begin(), taken.end(), name) != taken.end())
      key.fail(text("`", name,
                    "` is already the name of a field, a built-in value or another output; choose another"));
    else
      formulas.emplace_back(name, key.formula(formula, allowed));
  return formulas;
}

} // namespace

OutputParameters::OutputParameters(Parameters &input, const Model &model, double end,
                                   const std::string &input_stem) {
  const Value folder =
      input.get("Output", "Directory", input_stem.empty() ? "" : prm::quote(input_stem + "-output"),
                "The output folder, relative to the working directory. It is made if it is missing. If it is "
                "not set, `name.prm` writes to `name-output`.");
  directory = folder.output_path();
  times = read_times(input, end, model.is_static(), notes);
  writes_snapshots =
      input.get("Output", "Snapshots", "true", "Whether to write VTU files at the output times.").boolean();

  integrals = read_named_formulas(
      input.get("Output", "Integrals", "",
                "Formulas to integrate over the domain, as in `name = formula; ...`. Each adds a column to "
                "the statistics. They may use the chemical potentials `mu_NAME`."),
      model, model.state_variables(), names_of(statistics_columns(model, {})));
  columns = statistics_columns(model, integrals);
  std::vector<std::string> arrays{"level", "rank"};
  if (model.elasticity)
    arrays.insert(arrays.end(), {"displacement", "stress"});
  if (!model.grains.moved.empty())
    arrays.emplace_back("grain");
  derived = read_named_formulas(
      input.get("Output", "Derived", "",
                "Formulas to write to the snapshots, as in `name = formula; ...`. They may use `mu_NAME`, "
                "the gradients of the fields, and `stress_xx` and the like."),
      model, model.coefficient_variables(), arrays);

  checkpoint_interval = input
                            .get("Checkpoint", "Interval", "1800",
                                 "The wall-clock time between checkpoints, in seconds. One is also written "
                                 "at the end, and on SIGTERM, SIGINT and SIGUSR1.")
                            .at_least(0);
  const Value limit = input.get("Checkpoint", "Wall time limit", "none",
                                "The wall-clock time that the run may take, in seconds. Before it is up, the "
                                "run writes a checkpoint and exits with status 3.");
  if (!limit.is("none"))
    wall_time_limit = limit.positive();
}

} // namespace phasefield
