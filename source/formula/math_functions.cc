#include <phasefield/formula/math_functions.h>

#include <phasefield/formula/graph.h>
#include <phasefield/formula/parser.h>

#include <limits>

namespace phasefield {
namespace {

using graph::Operation;
using Arguments = std::vector<Expression>;

Function plain(Operation operation) {
  const std::size_t count = graph::operand_count(operation);
  return {count, count, "", true,
          [operation](const Arguments &all, const CallSite &) { return graph::apply(operation, all); }};
}

/// As in max(a, b, c) = max(max(a, b), c).
Function repeated(Operation operation, std::size_t max_arguments) {
  return {2, max_arguments, "", true, [operation](const Arguments &all, const CallSite &) {
            Expression result = all.front();
            for (std::size_t i = 1; i < all.size(); ++i)
              result = graph::apply(operation, {result, all[i]});
            return result;
          }};
}

Function composed(Expression (*formula)(const Expression &)) {
  return {1, 1, "", true, [formula](const Arguments &all, const CallSite &) { return formula(all.front()); }};
}

Expression sign(const Expression &a) {
  return graph::apply(Operation::less, {0., a}) - graph::apply(Operation::less, {a, 0.});
}

Expression heaviside(const Expression &a) {
  return 0.5 * (1. + sign(a));
}

Expression ceiling(const Expression &a) {
  return -graph::apply(Operation::floor, {-a});
}

} // namespace

const std::map<std::string, Function> &math_functions() {
  constexpr std::size_t any_number = std::numeric_limits<std::size_t>::max();
  static const std::map<std::string, Function> table{{"sin", plain(Operation::sin)},
                                                     {"cos", plain(Operation::cos)},
                                                     {"tan", plain(Operation::tan)},
                                                     {"asin", plain(Operation::asin)},
                                                     {"acos", plain(Operation::acos)},
                                                     {"atan", plain(Operation::atan)},
                                                     {"atan2", plain(Operation::atan2)},
                                                     {"sinh", plain(Operation::sinh)},
                                                     {"cosh", plain(Operation::cosh)},
                                                     {"tanh", plain(Operation::tanh)},
                                                     {"asinh", plain(Operation::asinh)},
                                                     {"acosh", plain(Operation::acosh)},
                                                     {"atanh", plain(Operation::atanh)},
                                                     {"exp", plain(Operation::exp)},
                                                     {"log", plain(Operation::log)},
                                                     {"ln", plain(Operation::log)},
                                                     {"log10", plain(Operation::log10)},
                                                     {"erf", plain(Operation::erf)},
                                                     {"erfc", plain(Operation::erfc)},
                                                     {"sqrt", plain(Operation::sqrt)},
                                                     {"pow", plain(Operation::power)},
                                                     {"hypot", repeated(Operation::hypot, 3)},
                                                     {"abs", plain(Operation::abs)},
                                                     {"min", repeated(Operation::min, any_number)},
                                                     {"max", repeated(Operation::max, any_number)},
                                                     {"sign", composed(sign)},
                                                     {"heaviside", composed(heaviside)},
                                                     {"floor", plain(Operation::floor)},
                                                     {"ceil", composed(ceiling)},
                                                     {"mod", plain(Operation::mod)},
                                                     {"if", plain(Operation::select)}};
  return table;
}

bool is_built_in_name(const std::string &name) {
  // This list must not grow: an input that uses a name for something else would stop working.
  static const std::set<std::string> names{"pi",    "sin",  "cos",  "tan",  "asin", "acos", "atan",
                                           "atan2", "sinh", "cosh", "tanh", "exp",  "log",  "sqrt",
                                           "abs",   "min",  "max",  "pow",  "if"};
  return names.count(name) != 0;
}

} // namespace phasefield
