#include <phasefield/measure/measurer.h>

#include <phasefield/base/parallel.h>
#include <phasefield/base/text.h>
#include <phasefield/measure/components.h>
#include <phasefield/measure/extremum.h>
#include <phasefield/model/weak_form.h>

namespace phasefield {
namespace {

bool holds_array(const Expression &formula, const std::string &name) {
  return std::any_of(all_operands.begin(), all_operands.end(),
                     [&](Operand operand) { return formula.depends_on(variable_name(name, operand)); });
}

} // namespace

Measurer::ScalarFormula::ScalarFormula(const Expression &formula) {
  const std::set<std::string> variables = formula.variables();
  names.assign(variables.begin(), variables.end());
  program = Program({formula}, names);
}

double Measurer::ScalarFormula::operator()(const Scalars &scalars) const {
  std::vector<Program::Input> inputs;
  inputs.reserve(names.size());
  for (const std::string &name : names)
    inputs.push_back({&scalars.at(name), true});
  double result = 0;
  program.evaluate(1, inputs, {&result});
  return result;
}

Measurer::Measurer(const std::vector<Expression> &expressions, const Functionals &functionals,
                   const std::vector<std::string> &array_names, const Domain &domain)
    : formulas(expressions.begin(), expressions.end()) {
  for (const Expression &expression : expressions) {
    std::set<std::string> &inputs = inputs_of.emplace_back(expression.variables());
    const std::vector<std::size_t> &own = tasks_of.emplace_back(functionals_in({expression}, functionals));
    for (auto k = own.rbegin(); k != own.rend(); ++k) {
      const Functional &functional = functionals[*k];
      inputs.merge(functional.formula.variables());
      for (const Expression &coordinate : functional.coordinates)
        inputs.merge(coordinate.variables());
      if (functional.kind != Functional::front)
        inputs.erase(functional.variable);
    }
  }
  const std::vector<std::size_t> needed = functionals_in(expressions, functionals);
  std::vector<std::string> used_names;
  for (std::size_t a = 0; a < array_names.size(); ++a)
    if (std::any_of(needed.begin(), needed.end(),
                    [&](std::size_t k) { return holds_array(functionals[k].formula, array_names[a]); })) {
      used_arrays.push_back(a);
      used_names.push_back(array_names[a]);
    }
  for (const std::size_t k : needed) {
    const Functional &functional = functionals[k];
    const std::size_t integrand = std::find_if(integrands.begin(), integrands.end(),
                                               [&](const Integrand &known) {
                                                 return known.expression.is_same_as(functional.formula);
                                               }) -
                                  integrands.begin();
    if (integrand == integrands.size())
      integrands.push_back({functional.formula, {functional.formula, used_names}});
    tasks.emplace(
        k, Task{functional.kind, functional.variable, integrand,
                std::vector<ScalarFormula>(functional.coordinates.begin(), functional.coordinates.end())});
    if (!functional.coordinates.empty() && !locator)
      locator.emplace(domain);
  }
}

bool Measurer::uses(std::size_t array) const {
  return std::binary_search(used_arrays.begin(), used_arrays.end(), array);
}

void Measurer::attach(const Space &space) {
  if (!tasks.empty())
    fields.emplace(space);
  for (auto &[number, task] : tasks)
    task.samples.reset();
}

void Measurer::set_state(const std::vector<const double *> &arrays, const std::vector<CellValues> &in_cells) {
  nodal_arrays.clear();
  for (const std::size_t a : used_arrays)
    if (a < arrays.size())
      nodal_arrays.push_back(arrays[a]);
  if (fields)
    fields->set(nodal_arrays, in_cells);
  for (auto &[number, task] : tasks)
    task.is_done = false;
  for (Integrand &integrand : integrands) {
    integrand.is_bound = false;
    integrand.level_set.reset();
  }
}

double Measurer::evaluate(std::size_t formula, Scalars &scalars) {
  for (const std::size_t number : tasks_of[formula])
    if (Task &task = tasks.at(number); !std::exchange(task.is_done, true))
      scalars[task.variable] = compute(task, scalars);
  return formulas[formula](scalars);
}

bool Measurer::has_undefined_input(std::size_t formula, const Scalars &scalars) const {
  return std::any_of(inputs_of[formula].begin(), inputs_of[formula].end(), [&](const std::string &name) {
    const auto found = scalars.find(name);
    return found != scalars.end() && !std::isfinite(found->second);
  });
}

double Measurer::find_front(Task &task, CellFormula &formula, const Vector &coordinates) {
  const Segment segment = Segment::between_points(coordinates);
  if (!std::isfinite(segment.length()))
    return NAN;
  if (!task.samples || !(task.samples->segment == segment))
    task.samples.emplace(segment, *locator, formula.fields());
  return task.samples->last_zero(formula);
}

double Measurer::compute(Task &task, const Scalars &scalars) {
  Integrand &integrand = integrands[task.integrand];
  CellFormula &formula = integrand.formula;
  if (!std::exchange(integrand.is_bound, true))
    formula.bind(*fields, scalars);
  Vector coordinates;
  for (const ScalarFormula &coordinate : task.coordinates)
    coordinates.push_back(coordinate(scalars));

  switch (task.kind) {
  case Functional::integral:
    return parallel::sum(formula.integral(nodal_arrays));
  case Functional::mean:
    return parallel::sum(formula.integral(nodal_arrays)) / fields->space.volume();
  case Functional::largest:
    return largest_value(formula, 1);
  case Functional::smallest:
    return -largest_value(formula, -1);
  case Functional::at:
    coordinates.resize(3);
    return values_at(formula, {locator->find({coordinates[0], coordinates[1], coordinates[2]})})[0];
  case Functional::front:
    return find_front(task, formula, coordinates);
  case Functional::count:
    return count_components(formula);
  case Functional::volume:
  case Functional::contour:
    break;
  }
  if (!integrand.level_set)
    integrand.level_set = measure_level_set(formula);
  return task.kind == Functional::volume ? integrand.level_set->volume : integrand.level_set->surface;
}

std::string refusal_of(const Functional &functional, const Domain &domain) {
  if (functional.coordinates.empty())
    return {};
  Vector numbers;
  for (const Expression &coordinate : functional.coordinates)
    numbers.push_back(coordinate.constant_value().value_or(NAN));
  if (functional.kind == Functional::front) {
    const std::string refusal = refusal_of_segment(numbers, domain);
    return refusal.empty() ? "" : "front() " + refusal;
  }
  const int n = domain.n_coordinates();
  if (numbers.size() != static_cast<std::size_t>(n))
    return text("at() has a point with ", numbers.size(), " coordinates, and the domain has ", n,
                "; write at(g, ", std::string("x, y, z").substr(0, 3 * n - 2), ")");
  numbers.resize(3);
  const Point point{numbers[0], numbers[1], numbers[2]};
  if (std::isnan(length(point)) || PointLocator(domain).find(point))
    return {};
  return text("at() has the point ", point_text(point, n), ", which is not in the domain; move it inside");
}

} // namespace phasefield
