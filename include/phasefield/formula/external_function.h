#pragma once

#include <phasefield/formula/interval.h>
#include <phasefield/formula/program.h>

namespace phasefield {

/// A function that is no formula, such as a table. It is defined for all arguments.
///
/// Calls of one object with the same arguments are one node, so a derivative should be made once and kept.
class ExternalFunction {
public:
  virtual ~ExternalFunction() = default;

  /// Of the content, and the same in every run. It tells a resumed run whether the equations have changed.
  virtual std::uint64_t hash() const = 0;

  /// False while it waits for something, such as the domain. Until then, calls with constants do not fold.
  virtual bool is_ready() const { return true; }

  /// At `n` points, with one input for each argument; any may be uniform. Several threads may call this at
  /// once, and it must not itself run a Program.
  virtual void evaluate(std::size_t n, const Program::Input *arguments, double *result) const = 0;

  /// The partial derivative by one argument, at these arguments.
  virtual Expression derivative(std::size_t argument, const std::vector<Expression> &arguments) const = 0;

  /// Holds all values while each argument ranges over its interval, whose ends may be infinite.
  virtual Interval bounds(const Interval *arguments) const = 0;

  /// The values of one argument at which the function jumps; `with_kinks`, also those at which its slope
  /// does. They are sorted.
  virtual std::vector<double> breakpoints(std::size_t /*argument*/, bool /*with_kinks*/) const { return {}; }
};

/// With 1 to graph::max_operands arguments.
Expression call(std::shared_ptr<const ExternalFunction> function, std::vector<Expression> arguments);

struct ExternalCall {
  std::shared_ptr<const ExternalFunction> function;
  std::vector<Expression> arguments;
};

/// Each distinct call in the formulas, inner ones first.
std::vector<ExternalCall> external_calls(const std::vector<Expression> &formulas);

} // namespace phasefield
