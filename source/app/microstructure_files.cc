#include <phasefield/app/microstructure_files.h>

namespace phasefield {
namespace {

GrainSurvey survey_of(Simulation &simulation, const Vector &state) {
  return simulation.grains->survey(simulation.discretization().space,
                                   simulation.discretization().fields(state));
}

} // namespace

void MicrostructureFiles::check_names(const Problem &problem) {
  const auto check = [&](const TableFile::Kind &kind, const char *key) {
    TableFile::check_name(problem.output.directory / kind.name, kind.leading_columns, key);
  };
  if (!problem.model.grains.moved.empty())
    check(TableFile::grains, "Model/Grains");
  if (problem.nucleation.is_active())
    check(TableFile::nuclei, "Nucleation");
}

MicrostructureFiles::MicrostructureFiles(Simulation &simulation, std::optional<double> kept_until)
    : simulation(simulation) {
  const std::filesystem::path &folder = simulation.problem.output.directory;
  const std::string coordinates = std::string("x,y,z").substr(0, 2 * simulation.domain().n_coordinates() - 1);
  if (!simulation.problem.model.grains.moved.empty())
    grains.emplace(folder / TableFile::grains.name, TableFile::grains.leading_columns + coordinates,
                   kept_until);
  // The row of the statistics at an event comes before its nucleus.
  if (simulation.schedule)
    nuclei.emplace(folder / TableFile::nuclei.name, "time," + coordinates,
                   kept_until ? std::optional(simulation.schedule->state.placed_until) : std::nullopt);
}

void MicrostructureFiles::add_grains(double time, const Vector &state) {
  if (!grains)
    return;
  const GrainSurvey survey = survey_of(simulation, state);
  const std::vector<GrainSurvey::Measures> measures = survey.measure();
  std::vector<Vector> rows;
  for (std::size_t k = 0; k < measures.size(); ++k)
    if (const GrainSurvey::Grain &grain = survey.grains[k]; grain.is_counted) {
      const auto &[volume, n_neighbours, center] = measures[k];
      rows.push_back({static_cast<double>(grain.number), grain.field + 1., volume, 1. * n_neighbours});
      rows.back().insert(rows.back().end(), center.begin(),
                         center.begin() + simulation.domain().n_coordinates());
    }
  std::sort(rows.begin(), rows.end());
  grains->add(time, rows);
}

void MicrostructureFiles::add_nuclei() {
  for (const auto &[time, position] : std::exchange(simulation.new_nuclei, {}))
    nuclei->add(time, {{position.begin(), position.begin() + simulation.domain().n_coordinates()}});
}

void MicrostructureFiles::sync() {
  add_nuclei();
  for (std::optional<TableFile> *file : {&grains, &nuclei})
    if (*file)
      (*file)->sync();
}

Vector grain_numbers(Simulation &simulation, const Vector &state, const std::vector<const Vector *> &fields) {
  const GrainSurvey survey = survey_of(simulation, state);
  const std::size_t n_cells = simulation.discretization().space.cells().size();
  Vector numbers(fields.front()->size(), -1), largest(numbers.size()), sums(numbers.size());
  for (std::size_t cell = 0; cell < n_cells; ++cell)
    for (std::size_t f = 0, n = numbers.size() / n_cells; f < fields.size(); ++f) {
      const int grain = survey.grain_in(cell, static_cast<int>(f));
      for (std::size_t q = cell * n; q < (cell + 1) * n; ++q) {
        const double value = (*fields[f])[q];
        sums[q] += std::max(value, 0.);
        if (grain >= 0 && survey.grains[grain].is_counted && value > largest[q]) {
          largest[q] = value;
          numbers[q] = static_cast<double>(survey.grains[grain].number);
        }
      }
    }
  for (std::size_t q = 0; q < numbers.size(); ++q)
    if (sums[q] < simulation.problem.model.grains.threshold)
      numbers[q] = -1;
  return numbers;
}

} // namespace phasefield
