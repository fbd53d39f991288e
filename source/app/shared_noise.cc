#include <phasefield/app/shared_noise.h>

#include <phasefield/base/parallel.h>

namespace phasefield {
namespace {

/// The same polynomials, by their values at the nodes of a degree that is at least as high.
CellData at_degree(const CellData &data, const ReferenceCell &from, int degree) {
  const ReferenceCell to(from.dimension, degree);
  const Matrix1D interpolation = from.values_at(to.lobatto.points);
  CellData result{data.n_per_cell / from.n_nodes * to.n_nodes, data.cells, {}};
  Vector values, scratch;
  for (auto first = data.values.begin(); first != data.values.end(); first += from.n_nodes) {
    values.assign(first, first + from.n_nodes);
    apply_tensor(interpolation, from.dimension, values, scratch);
    result.values.insert(result.values.end(), values.begin(), values.end());
  }
  return result;
}

CellData initial_values(Problem &problem, int degree) {
  Simulation simulation(problem, problem.create_forest());
  // The repeat places the nuclei itself.
  simulation.schedule.reset();
  simulation.start();
  Vector state = simulation.integrator.solution();
  return at_degree(simulation.mesh.pack({&state}), simulation.discretization().space.reference(), degree);
}

} // namespace

bool uses_noise(const Field &field) {
  return field.initial_condition.depends_on("noise");
}

void start_with_noise_of(Problem &coarser, Simulation &simulation) {
  const Problem &problem = simulation.problem;
  const std::vector<Field> &fields = problem.model.fields;
  if (std::none_of(fields.begin(), fields.end(), uses_noise) || problem.scheme.has_exact_start)
    return simulation.start();

  // An adaptive mesh of its own might be coarser in places, and could then not hold the same field.
  Vector carried;
  simulation.mesh.restore(initial_values(coarser, problem.mesh.degree), {&carried});
  if (problem.mesh.refinements > coarser.mesh.refinements) {
    std::vector<unsigned> levels;
    for (const Cell &cell : simulation.discretization().space.cells())
      levels.push_back(cell.level + 1);
    simulation.mesh.remesh(simulation.mesh.on_cells(levels), {&carried});
  }
  const Discretization &discretization = simulation.discretization();
  const InitialState initial(problem.model, simulation.domain());
  parallel::together([&] {
    for (std::size_t f = 0; f < fields.size(); ++f)
      if (!uses_noise(fields[f]))
        initial.evaluate(f, discretization.space.coordinates(), discretization.field(carried, f));
  });
  simulation.start_from(std::move(carried), initial);
}

} // namespace phasefield
