#include <phasefield/model/manufactured.h>

#include <phasefield/base/text.h>

namespace phasefield {
namespace {

/// Derivatives along the domain: on a sphere, without their normal part.
class Calculus {
public:
  Calculus(int n_coordinates, const std::optional<Point> &center) : names{"x", "y", "z"} {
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

  /// div(weight grad u).
  Expression diffusion(const Expression &weight, const Expression &u) const {
    Expression sum;
    for (std::size_t d = 0; d < names.size(); ++d)
      sum = sum + derivative(weight * derivative(u, d), d);
    return sum;
  }

private:
  Expression derivative(const Expression &u, std::size_t direction) const {
    Expression result = u.derivative(names[direction]);
    for (std::size_t d = 0; d < normal.size(); ++d)
      result = result - normal[direction] * normal[d] * u.derivative(names[d]);
    return result;
  }

  std::vector<std::string> names;
  std::vector<Expression> normal;
};

} // namespace

void manufacture_sources(Model &model, int n_coordinates, const std::optional<Point> &sphere_center) {
  const Calculus calculus(n_coordinates, sphere_center);
  std::map<std::string, Expression> exact;
  for (const Field &field : model.fields)
    if (field.exact_solution)
      exact.emplace(field.name, *field.exact_solution);

  for (Field &field : model.fields) {
    if (!field.has_manufactured_source)
      continue;
    const Expression slope = model.energy.derivative(field.name);
    for (const Field &other : model.fields)
      if (!other.exact_solution &&
          (&other == &field || slope.depends_on(other.name) || field.mobility.depends_on(other.name)))
        field.source_key.fail(text("`manufactured` needs an Exact solution for `", other.name, "`"));
    if (field.source_key.failed())
      continue;
    const Expression &u = *field.exact_solution;
    const Expression mobility = field.mobility.substitute(exact);
    const Expression potential =
        slope.substitute(exact) - field.gradient_coefficient * calculus.diffusion(1, u);
    field.source = u.derivative("t") -
                   (field.is_conserved ? calculus.diffusion(mobility, potential) : -mobility * potential);
  }
}

} // namespace phasefield
