#include <phasefield/app/problem.h>

#include <phasefield/base/machine.h>
#include <phasefield/base/parallel.h>
#include <phasefield/base/text.h>
#include <phasefield/equation/elastic_domain.h>
#include <phasefield/formula/graph.h>
#include <phasefield/measure/point_locator.h>
#include <phasefield/model/data_files.h>
#include <phasefield/model/manufactured.h>
#include <phasefield/solver/direct_solver.h>

namespace phasefield {
namespace {

/// Few runs ask, so the search tree is built on the first call. A surface has no inside to tell apart.
std::function<bool(const Point &)> inside_test(const Domain &domain) {
  if (domain.is_surface)
    return {};
  return [&domain, locator = std::shared_ptr<PointLocator>()](const Point &point) mutable {
    if (!locator)
      locator = std::make_shared<PointLocator>(domain);
    // The locator also finds a point that is just outside a curved wall.
    const std::optional<TreePoint> found = locator->find(point);
    return found && domain.distance(domain.position({found->tree, 0, {}}, found->unit), point) <=
                        1e-6 * diagonal(domain.bounds);
  };
}

std::vector<Point> coarse_corners(const Domain &domain) {
  std::vector<Point> corners;
  for (std::uint32_t tree = 0; tree < domain.trees.size(); ++tree)
    for (unsigned v = 0; v < 1U << domain.dimension; ++v)
      corners.push_back(domain.position({tree, 0, {}}, {v & 1 ? 1. : 0., v & 2 ? 1. : 0., v & 4 ? 1. : 0.}));
  return corners;
}

/// Data and random fields take all three coordinates, whether or not the user has typed them.
Expression without_external_calls(const Expression &formula) {
  return graph::rebuild({formula}, [](const graph::Node &node, std::vector<Expression> operands) {
    if (operands.empty())
      return graph::handle(node);
    return node.function && operands.size() > 1 ? Expression::variable("call")
                                                : graph::apply_like(node, std::move(operands));
  })[0];
}

} // namespace

Problem::Problem(Parameters parameters, const std::string &input_stem)
    : input(std::move(parameters)), model(input), mesh(input), adaptivity(input, model), scheme(input, model),
      nucleation(input, model, scheme.time.end), output(input, model, scheme.time.end, input_stem),
      measuring(input, model, output.columns) {
  adaptivity.duration = scheme.time.end;
  if (nucleation.is_active() && scheme.has_exact_start)
    nucleation.nucleus_key.fail(
        "cannot be used with start values from the Exact solution, which has no nuclei");
}

std::string Problem::size_refusal(const Domain &domain, double n_cells) const {
  const double n_nodes = n_cells * std::pow(mesh.degree, domain.dimension);
  const auto n_blocks = static_cast<double>(FieldLayout(model).n_blocks());
  const SolverSettings &solver = scheme.system.solver;
  double needed = n_nodes * ((domain.dimension < 3 ? 200 : 400) + 150 * n_blocks) + 400 * n_cells;
  // Elasticity keeps its coefficients at the nodes of each cell, and ML assembles full element matrices.
  const double n_elastic_points =
      model.elasticity ? n_cells * std::pow(mesh.degree + 1, domain.dimension) : 0;
  needed += n_elastic_points * 200 * domain.dimension * domain.dimension;
  if (solver.method == SolverMethod::amg)
    needed +=
        n_nodes * 800 * n_blocks + n_elastic_points * 40 * std::pow(domain.dimension * (mesh.degree + 1), 2);
  else if (solver.method == SolverMethod::direct)
    needed += direct_solver_memory(domain.dimension, n_nodes, n_blocks);
  const double memory = solver.available_memory;
  const std::string size =
      text(rounded(n_nodes), " nodes would need about ", rounded(needed / 1e9), " GB of memory",
           solver.method.value_or(SolverMethod::multigrid) == SolverMethod::multigrid
               ? ""
               : " with Solver/Method = " + scheme.method_key.text());
  if (needed > memory)
    return text(size, ", and ", rounded(memory / 1e9), " GB are available");
  return n_nodes > 2e9 ? size + ", and the limit is 2e9 nodes" : "";
}

std::vector<std::string> Problem::notes(const Domain &domain) const {
  std::vector<Expression> formulas = model.formulas();
  for (const Field &field : model.fields)
    formulas.insert(formulas.end(), {field.initial_condition, field.exact_solution.value_or(0)});
  for (const NamedFormulas *named : {&output.integrals, &output.derived})
    for (const auto &[name, formula] : *named)
      formulas.push_back(formula);
  for (const Functional &functional : *model.functionals)
    formulas.push_back(functional.formula);
  for (const Expression &formula : nucleation.formulas())
    formulas.push_back(formula);
  std::vector<std::string> all = output.notes;
  if ((nucleation.count > 0 && nucleation.during[1] > scheme.time.end) ||
      (nucleation.is_active() && nucleation.during[0] >= scheme.time.end))
    all.push_back(text(nucleation.during_key.location(), ": the run ends at t = ", scheme.time.end,
                       ", so it leaves out the nuclei from then on"));
  if (model.elasticity)
    for (const std::string &note : model.elasticity->notes(model))
      all.push_back(note);
  for (int d = domain.n_coordinates(); d < 3; ++d)
    if (const std::string name(1, "xyz"[d]);
        std::any_of(formulas.begin(), formulas.end(), [&](const Expression &formula) {
          return without_external_calls(formula).depends_on(name);
        }))
      all.push_back(text("a formula uses `", name, "`, which is ", domain.bounds.lower[d],
                         " everywhere in this ", domain.dimension, "D domain"));
  return all;
}

std::unique_ptr<Forest> Problem::create_forest() {
  parallel::together([&] { input.finish(); });
  scheme.system.solver.available_memory = available_memory();
  std::unique_ptr<Forest> forest = mesh.create_forest();
  if (forest) {
    const Domain &domain = forest->domain();
    *model.extent = {true, domain.bounds, domain.n_coordinates(), domain.periodic, inside_test(domain)};
    model.files->place(*model.extent, coarse_corners(domain));
    if (model.elasticity)
      model.elasticity->place(*model.extent, domain.radial_power(), domain.is_surface);
    const std::string refusal = size_refusal(
        domain, std::ldexp(domain.trees.size(), static_cast<int>(domain.dimension * mesh.refinements)));
    if (!refusal.empty())
      mesh.refinements_key.fail(refusal + "; lower it, and use Adaptivity/Extra refinements");
    else if (finest_level() > deepest_level)
      adaptivity.extra_key.fail(text("with Refinements it makes ", finest_level(),
                                     " levels, and the limit is ", deepest_level, "; use more coarse cells"));
    check_boundaries(model, domain);
    if (model.elasticity && !input.has_errors())
      check_elastic_domain(*model.elasticity, domain, scheme.time.end);
    measuring.check_against(model, domain);
    nucleation.check_against(domain);
    if (!input.has_errors())
      check_interchangeable(model, scheme.time.end, {{nucleation.rate_key, nucleation.rate.value_or(0)}});
    for (const Field &field : model.fields) {
      if (field.has_manufactured_source && domain.is_surface && !mesh.sphere_center)
        field.source_key.fail(
            "`manufactured` needs the surface's normal as a formula, which only Shape = sphere has");
      if (const int n = domain.n_coordinates();
          !field.current.empty() && static_cast<int>(field.current.size()) != n)
        field.current_key.fail(text("needs ", n, n == 1 ? " formula" : " formulas, separated by commas",
                                    ", one for each coordinate of the domain, and has ",
                                    field.current.size()));
    }
    if (!model.elasticity || !input.has_errors())
      manufacture_sources(model, domain.n_coordinates(), domain.radial_power(), mesh.sphere_center);
  }
  parallel::together([&] { input.finish(); });
  return forest;
}

} // namespace phasefield
