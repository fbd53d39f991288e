#include <phasefield/model/manufactured.h>

#include <phasefield/base/text.h>
#include <phasefield/model/elastic_form.h>
#include <phasefield/model/elasticity.h>
#include <phasefield/model/gradient_flow.h>

namespace phasefield {
namespace {

/// Derivatives along the domain: on a sphere, without their normal part.
class Calculus {
public:
  Calculus(int n_coordinates, int radial_power, const std::optional<Point> &center)
      : names{"x", "y", "z"}, radial_power(radial_power) {
    names.resize(n_coordinates);
    if (!center)
      return;
    Expression square;
    for (int d = 0; d < 3; ++d) {
      normal.push_back(Expression::variable(names[d]) - (*center)[d]);
      square = square + normal[d] * normal[d];
    }
    for (Expression &component : normal)
      component = component / sqrt(square);
  }

  Expression derivative(const Expression &u, std::size_t direction) const {
    if (direction >= names.size())
      return 0;
    Expression result = u.derivative(names[direction]);
    for (std::size_t d = 0; d < normal.size(); ++d)
      result = result - normal[direction] * normal[d] * u.derivative(names[d]);
    return result;
  }

  /// With a symmetry, its radial part is x^-k d(x^k F)/dx.
  Expression divergence(const std::array<Expression, 3> &flux) const {
    Expression sum = radial_power > 0 ? radial_power * flux[0] / Expression::variable("x") : Expression();
    for (int d = 0; d < 3; ++d)
      sum = sum + derivative(flux[d], d);
    return sum;
  }

private:
  std::vector<std::string> names;
  double radial_power;
  std::vector<Expression> normal;
};

using Solution = std::map<std::string, Expression>;

void add_function(Solution &solution, const std::string &name, const Expression &u,
                  const Calculus &calculus) {
  solution[name] = u;
  solution[variable_name(name, Operand::rate)] = u.derivative("t");
  for (int d = 0; d < 3; ++d)
    solution[variable_name(name, gradient_operand(d))] = calculus.derivative(u, d);
}

/// The equation's integrands of one role, integrated by parts.
Expression strong_form(const WeakForm &form, std::size_t block, Integrand::Role role,
                       const Solution &solution, const Calculus &calculus) {
  const WeakForm::Equation &equation = form.equations[block];
  const auto known = [&](const Expression &formula) { return form.unmarked(formula).substitute(solution); };
  Expression sum;
  for (const Integrand &term : equation.integrands) {
    if (term.role != role)
      continue;
    const Expression part = known(term.value) - calculus.divergence({known(term.flux[0]), known(term.flux[1]),
                                                                     known(term.flux[2])});
    sum = sum + (term.is_weighted ? known(equation.weight) * part : part);
  }
  return sum;
}

/// Whether a field's equations, but for their forcing, hold another field.
bool involves(const WeakForm &form, std::size_t field, const std::string &other) {
  const auto holds = [&](const Expression &formula) {
    return std::any_of(all_operands.begin(), all_operands.end(), [&](Operand operand) {
      return form.unmarked(formula).depends_on(variable_name(other, operand));
    });
  };
  for (std::size_t e = form.layout.block_of(field); e < form.layout.block_of(field + 1); ++e)
    for (const Integrand &term : form.equations[e].integrands)
      if (term.role != Integrand::forcing && (holds(form.equations[e].weight) || holds(term.value) ||
                                              std::any_of(term.flux.begin(), term.flux.end(), holds)))
        return true;
  return false;
}

void manufacture_body_force(const Model &model, const Solution &exact, const Calculus &calculus) {
  Elasticity &elasticity = *model.elasticity;
  for (const Field &field : model.fields)
    if (elasticity.depends_on(field.name) && !field.exact_solution)
      return elasticity.body_force_key.fail(
          text("`manufactured` needs an Exact solution for `", field.name, "`"));
  const WeakForm form = equilibrium_form(model);
  for (int c = 0; c < elasticity.n_components; ++c) {
    // The test function of a radial unknown stands for x times as much displacement.
    const Expression load =
        strong_form(form, form.layout.displacement_block(c), Integrand::variation, exact, calculus);
    elasticity.body_force.push_back(elasticity.is_radial(c) ? load / Expression::variable("x") : load);
  }
}

} // namespace

void manufacture_sources(Model &model, int n_coordinates, int radial_power,
                         const std::optional<Point> &sphere_center) {
  const Elasticity *elasticity = model.elasticity.get();
  const bool wants_force = elasticity && elasticity->has_manufactured_force;
  if (!wants_force && std::none_of(model.fields.begin(), model.fields.end(),
                                   [](const Field &field) { return field.has_manufactured_source; }))
    return;
  const Calculus calculus(n_coordinates, radial_power, sphere_center);
  const WeakForm form = linearized_form(model);
  Solution exact;
  for (const Field &field : model.fields)
    if (field.exact_solution)
      add_function(exact, field.name, *field.exact_solution, calculus);
  for (int c = 0; elasticity && c < static_cast<int>(elasticity->exact_displacement.size()); ++c)
    add_function(exact, Elasticity::unknown_name(c),
                 elasticity->unknown_from(c, elasticity->exact_displacement[c]), calculus);
  if (wants_force)
    manufacture_body_force(model, exact, calculus);

  // A cross mobility needs the potential of another field.
  for (std::size_t f = 0; f < model.fields.size(); ++f)
    if (form.layout.potential_of(f))
      add_function(exact, model.fields[f].potential_name(),
                   strong_form(form, form.layout.block_of(f), Integrand::variation, exact, calculus),
                   calculus);

  for (std::size_t f = 0; f < model.fields.size(); ++f) {
    Field &field = model.fields[f];
    if (!field.has_manufactured_source)
      continue;
    const auto needs = [&](const std::string &unknown) {
      return involves(form, f, unknown) ||
             std::any_of(field.cross_mobilities.begin(), field.cross_mobilities.end(),
                         [&](const auto &partner) { return involves(form, partner.first, unknown); });
    };
    for (const Field &other : model.fields)
      if (needs(other.name) && !other.exact_solution)
        field.source_key.fail(text("`manufactured` needs an Exact solution for `", other.name, "`"));
    for (const std::string &unknown : form.layout.displacement_names())
      if (needs(unknown) && exact.count(unknown) == 0)
        field.source_key.fail("`manufactured` needs an Elasticity/Exact displacement");
    if (field.source_key.failed())
      continue;
    const std::size_t balance = form.layout.potential_of(f).value_or(form.layout.block_of(f));
    for (const Integrand::Role role : {Integrand::kinetics, Integrand::variation, Integrand::transport})
      field.source = field.source + strong_form(form, balance, role, exact, calculus);
  }
}

} // namespace phasefield
