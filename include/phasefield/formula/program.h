#pragma once

#include <phasefield/formula/expression.h>
#include <phasefield/formula/operation.h>

#include <array>
#include <vector>

namespace phasefield {

/// Evaluates several expressions at many points, computing what they share once.
///
/// It runs one instruction at a time over a block of points, so the cost of interpreting is spread over the
/// block and each loop vectorizes. A point's result does not depend on its position or on its neighbours.
class Program {
public:
  struct Input {
    const double *values;
    /// One value for all points, such as the time. What depends only on these is computed once a call.
    bool uniform;
  };

  Program() = default;

  /// Throws std::invalid_argument if an output depends on a variable that is not among the inputs.
  Program(const std::vector<Expression> &outputs, const std::vector<std::string> &inputs);

  /// An input that is not used may be null, and so may an output that is not wanted. Outputs must not overlap
  /// each other or an input. Several threads may call this at once.
  void evaluate(std::size_t n_points, const std::vector<Input> &inputs,
                const std::vector<double *> &outputs) const;

  bool uses(std::size_t input) const { return input < input_is_used.size() && input_is_used[input]; }

  std::size_t n_instructions() const { return instructions.size(); }
  std::size_t n_registers() const { return register_count; }

private:
  /// Numbers the values: the inputs, then the constants, then the result of each instruction.
  using Slot = std::uint32_t;
  static constexpr std::uint32_t no_output = ~std::uint32_t{0};

  struct Instruction {
    graph::Operation operation;
    /// Whether its kernel also does the operation of one operand.
    bool is_fused;
    /// A `graph::Kernel`, or null for an external function.
    void (*kernel)(std::size_t, const Input &, const Input &, const Input &, double *);
    /// An operation with fewer operands repeats the last.
    std::array<Slot, graph::max_operands> operands;
    std::uint32_t result_register;
    /// The output that takes the result in the register's place, which saves a copy.
    std::uint32_t output;
    std::shared_ptr<const ExternalFunction> function;
  };

  Slot first_result() const { return input_is_used.size() + constants.size(); }
  void assign_registers();

  std::vector<bool> input_is_used;
  std::vector<double> constants;
  std::vector<Instruction> instructions;
  std::vector<Slot> output_slots;
  /// Those that no instruction writes: inputs, constants, and repeats of another output.
  std::vector<std::uint32_t> copied_outputs;
  std::size_t register_count = 0;
};

} // namespace phasefield
