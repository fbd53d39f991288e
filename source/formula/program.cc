#include <phasefield/formula/program.h>

#include <phasefield/formula/external_function.h>
#include <phasefield/formula/graph.h>
#include <phasefield/formula/kernels.h>

#include <algorithm>
#include <stdexcept>
#include <unordered_map>
#include <unordered_set>

namespace phasefield {

using graph::Node;
using graph::Operation;

namespace {

/// Each multiplication adds a rounding error, so higher powers are left to std::pow.
constexpr double highest_multiplied_power = 64;

Expression multiply_out(const Expression &base, unsigned exponent) {
  if (exponent == 1)
    return base;
  const Expression half = multiply_out(base, exponent / 2);
  return exponent % 2 == 0 ? half * half : half * half * base;
}

/// Powers stay whole until now because they differentiate into smaller graphs than products do.
Expression expand_power(const Node &node, std::vector<Expression> operands) {
  if (operands.empty())
    return graph::handle(node);
  if (node.operation == Operation::power) {
    const double exponent = operands[1].constant_value().value_or(0);
    const double size = std::abs(exponent);
    if (size > 0 && size <= highest_multiplied_power && 2 * size == std::round(2 * size)) {
      const auto whole = static_cast<unsigned>(size);
      Expression power = whole == 0 ? Expression(1.0) : multiply_out(operands[0], whole);
      if (size != whole)
        power = power * sqrt(operands[0]);
      return exponent > 0 ? power : 1.0 / power;
    }
  }
  return graph::make_node(node.operation, std::move(operands), node.function);
}

/// Pairs each sum, difference or product with one such operand that nothing else uses.
struct Fusions {
  Fusions(const std::vector<const Node *> &nodes, const std::vector<Expression> &roots) {
    std::unordered_map<const Node *, int> n_uses;
    for (const Expression &root : roots)
      ++n_uses[&root.node()];
    for (const Node *node : nodes)
      for (const Expression &operand : node->operands)
        ++n_uses[&operand.node()];
    for (const Node *node : nodes)
      for (std::size_t k = 0; k < 2 && graph::can_be_fused(node->operation); ++k)
        if (const Node *inner = &node->operands[k].node();
            graph::can_be_fused(inner->operation) && n_uses[inner] == 1 && inner_operand.count(inner) == 0) {
          inner_operand[node] = k;
          absorbed.insert(inner);
          break;
        }
  }

  std::unordered_map<const Node *, std::size_t> inner_operand;
  std::unordered_set<const Node *> absorbed;
};

/// As many points as keep the registers in a 32 KiB cache, but enough to outweigh the interpreter.
std::size_t block_size_for(std::size_t n_registers) {
  return n_registers <= 12 ? 256 : n_registers <= 4096 ? 128 : 32;
}

/// Kept between calls, so that a call allocates nothing.
struct Workspace {
  std::vector<Program::Input> slots;
  std::vector<double> uniform_results;
  std::vector<double> registers;
};

template <typename Item>
Item *with_room_for(std::vector<Item> &items, std::size_t count) {
  if (items.size() < count)
    items.resize(count);
  return items.data();
}

double *aligned_room_for(std::vector<double> &storage, std::size_t count) {
  constexpr std::size_t cache_line = 64;
  void *begin = with_room_for(storage, count + cache_line / sizeof(double));
  std::size_t space = storage.size() * sizeof(double);
  return static_cast<double *>(std::align(cache_line, count * sizeof(double), begin, space));
}

} // namespace

Program::Program(const std::vector<Expression> &outputs, const std::vector<std::string> &inputs)
    : input_is_used(inputs.size(), false) {
  const std::vector<Expression> roots = graph::rebuild(outputs, expand_power);
  const std::vector<const Node *> nodes = graph::post_order(roots);

  std::unordered_map<const Node *, Slot> slots;
  for (const Node *node : nodes)
    if (node->operation == Operation::constant) {
      slots[node] = inputs.size() + constants.size();
      constants.push_back(node->value);
    } else if (node->operation == Operation::variable) {
      const std::size_t input = std::find(inputs.begin(), inputs.end(), node->name) - inputs.begin();
      if (input == inputs.size())
        throw std::invalid_argument("a formula depends on '" + node->name + "', which has no value here");
      slots[node] = input;
      input_is_used[input] = true;
    }

  const Fusions fusions(nodes, roots);
  for (const Node *node : nodes) {
    if (node->operands.empty() || fusions.absorbed.count(node) > 0)
      continue;
    Instruction instruction{node->operation, false, nullptr, {}, 0, no_output, node->function};
    std::vector<Expression> operands = node->operands;
    if (const auto fused = fusions.inner_operand.find(node); fused != fusions.inner_operand.end()) {
      const Node &inner = node->operands[fused->second].node();
      instruction.kernel = graph::fused_kernel(node->operation, inner.operation, fused->second == 0);
      instruction.is_fused = true;
      operands = {inner.operands[0], inner.operands[1], node->operands[1 - fused->second]};
    } else if (!node->function)
      instruction.kernel = graph::kernel_for(node->operation);
    for (std::size_t i = 0; i < instruction.operands.size(); ++i)
      instruction.operands[i] = slots.at(&operands[std::min(i, operands.size() - 1)].node());
    slots[node] = first_result() + instructions.size();
    instructions.push_back(instruction);
  }

  for (const Expression &root : roots) {
    const Slot slot = slots.at(&root.node());
    if (slot >= first_result() && instructions[slot - first_result()].output == no_output)
      instructions[slot - first_result()].output = output_slots.size();
    else
      copied_outputs.push_back(output_slots.size());
    output_slots.push_back(slot);
  }
  assign_registers();
}

void Program::assign_registers() {
  const std::size_t never = instructions.size();
  std::vector<std::size_t> last_use(first_result() + instructions.size(), never);
  for (std::size_t i = 0; i < instructions.size(); ++i) {
    last_use[first_result() + i] = i;
    for (const Slot operand : instructions[i].operands)
      last_use[operand] = i;
  }
  for (const std::uint32_t output : copied_outputs)
    last_use[output_slots[output]] = never;

  std::vector<std::uint32_t> free_registers;
  const auto release_if_done = [&](Slot slot, std::size_t now) {
    if (slot >= first_result() && last_use[slot] == now) {
      free_registers.push_back(instructions[slot - first_result()].result_register);
      last_use[slot] = never;
    }
  };
  for (std::size_t i = 0; i < instructions.size(); ++i) {
    // Taken before the operands are released, so that a kernel's result never overlaps them.
    if (free_registers.empty())
      free_registers.push_back(register_count++);
    instructions[i].result_register = free_registers.back();
    free_registers.pop_back();
    for (const Slot operand : instructions[i].operands)
      release_if_done(operand, i);
    release_if_done(first_result() + i, i);
  }
}

void Program::evaluate(std::size_t n_points, const std::vector<Input> &inputs,
                       const std::vector<double *> &outputs) const {
  if (output_slots.empty())
    return;
  if (inputs.size() < input_is_used.size() || outputs.size() < output_slots.size())
    throw std::invalid_argument("a formula program got too few inputs or outputs");

  thread_local Workspace workspace;
  const std::size_t block_size = block_size_for(register_count);
  Input *const slots = with_room_for(workspace.slots, first_result() + instructions.size());
  Input *const results = slots + first_result();
  double *const uniform_results = with_room_for(workspace.uniform_results, instructions.size());
  double *const registers = aligned_room_for(workspace.registers, register_count * block_size);
  for (std::size_t i = 0; i < constants.size(); ++i)
    slots[input_is_used.size() + i] = {&constants[i], true};

  for (std::size_t begin = 0; begin < n_points; begin += block_size) {
    const std::size_t n = std::min(block_size, n_points - begin);
    for (std::size_t i = 0; i < input_is_used.size(); ++i)
      if (input_is_used[i])
        slots[i] = {inputs[i].values + (inputs[i].uniform ? 0 : begin), inputs[i].uniform};

    for (std::size_t i = 0; i < instructions.size(); ++i) {
      const Instruction &instruction = instructions[i];
      const Input &a = slots[instruction.operands[0]];
      const Input &b = slots[instruction.operands[1]];
      const Input &c = slots[instruction.operands[2]];
      const Input &d = slots[instruction.operands[3]];
      const auto call_external = [&](std::size_t count, double *result) {
        const std::array arguments{a, b, c, d};
        instruction.function->evaluate(count, arguments.data(), result);
      };
      double *const output = instruction.output == no_output ? nullptr : outputs[instruction.output];
      if (!(a.uniform && b.uniform && c.uniform && d.uniform)) {
        double *const result =
            output != nullptr ? output + begin : registers + instruction.result_register * block_size;
        if (instruction.function)
          call_external(n, result);
        else
          instruction.kernel(n, a, b, c, result);
        results[i] = {result, false};
      } else if (begin == 0) {
        if (instruction.function)
          call_external(1, &uniform_results[i]);
        else if (instruction.is_fused)
          instruction.kernel(1, a, b, c, &uniform_results[i]);
        else
          uniform_results[i] = graph::compute(instruction.operation, *a.values, *b.values, *c.values);
        results[i] = {&uniform_results[i], true};
        if (output != nullptr)
          std::fill_n(output, n_points, uniform_results[i]);
      }
    }

    for (const std::uint32_t output : copied_outputs) {
      const Input &source = slots[output_slots[output]];
      if (outputs[output] == nullptr)
        continue;
      if (source.uniform)
        std::fill_n(outputs[output] + begin, n, *source.values);
      else
        std::copy_n(source.values, n, outputs[output] + begin);
    }
  }
}

} // namespace phasefield
