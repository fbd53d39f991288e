#include <phasefield/formula/external_function.h>

#include <phasefield/formula/graph.h>

#include <stdexcept>

namespace phasefield {

Expression call(std::shared_ptr<const ExternalFunction> function, std::vector<Expression> arguments) {
  if (arguments.empty() || arguments.size() > graph::max_operands)
    throw std::invalid_argument("an external function got no arguments, or too many");
  const auto is_constant = [](const Expression &argument) { return argument.constant_value().has_value(); };
  if (!function->is_ready() || !std::all_of(arguments.begin(), arguments.end(), is_constant))
    return graph::make_node(graph::Operation::external, std::move(arguments), std::move(function));
  std::array<Program::Input, graph::max_operands> inputs{};
  for (std::size_t k = 0; k < arguments.size(); ++k)
    inputs[k] = {&arguments[k].node().value, true};
  double value = 0;
  function->evaluate(1, inputs.data(), &value);
  return value;
}

std::vector<ExternalCall> external_calls(const std::vector<Expression> &formulas) {
  std::vector<ExternalCall> calls;
  for (const graph::Node *node : graph::post_order(formulas))
    if (node->function)
      calls.push_back({node->function, node->operands});
  return calls;
}

} // namespace phasefield
