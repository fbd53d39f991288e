#include <phasefield/model/gradients.h>

#include <phasefield/model/weak_form.h>

namespace phasefield {
namespace {

Expression partial_derivative(const Expression &formula, int direction,
                              const std::vector<std::string> &unknowns) {
  const std::set<std::string> variables = formula.variables();
  Expression result = formula.derivative(std::string(1, "xyz"[direction]));
  for (const std::string &unknown : unknowns) {
    for (int d = 0; d < 3; ++d)
      if (variables.count(variable_name(unknown, gradient_operand(d))) > 0)
        throw FormulaError("the elements have no second derivatives, so a gradient cannot hold another; the "
                           "chemical potential `mu_NAME` may serve in its place");
    if (variables.count(unknown) > 0)
      result = result + formula.derivative(unknown) *
                            Expression::variable(variable_name(unknown, gradient_operand(direction)));
  }
  for (const char *name : {"noise", "data", "voronoi"})
    if (variables.count(name) > 0)
      throw FormulaError("`" + std::string(name) + "` has no gradient; take that of a field");
  return result;
}

} // namespace

void define_gradients(Symbols &symbols, const std::vector<std::string> &unknowns) {
  for (int d = 0; d < 3; ++d) {
    const std::string name = std::string("grad_") + "xyz"[d];
    symbols.define_function(name, {1, 1, name + "(u)", true, [=](const auto &arguments, const CallSite &) {
                                     return partial_derivative(arguments[0], d, unknowns);
                                   }});
    for (const std::string &unknown : unknowns)
      symbols.describe_variable(variable_name(unknown, gradient_operand(d)),
                                "a gradient: only the functions of Output/Values take one");
  }
  symbols.define_function("grad2", {1, 1, "grad2(u)", true, [=](const auto &arguments, const CallSite &) {
                                      Expression square;
                                      for (int d = 0; d < 3; ++d)
                                        square =
                                            square + pow(partial_derivative(arguments[0], d, unknowns), 2);
                                      return square;
                                    }});
}

} // namespace phasefield
