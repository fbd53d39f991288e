// A libFuzzer target for the parsers that are our own. scripts/fuzz builds and runs it.
// Besides what the sanitizers find, it stops at any exception but a refusal, and at each require() below.

#include "data.h"

#include <phasefield/base/errors.h>
#include <phasefield/formula/graph.h>
#include <phasefield/formula/program.h>
#include <phasefield/input/encoding.h>
#include <phasefield/input/lines.h>
#include <phasefield/input/parameters.h>
#include <phasefield/input/text.h>

#include <array>
#include <fstream>
#include <iostream>
#include <sstream>

namespace phasefield {
namespace {

void require(bool holds, const char *what) {
  if (!holds) {
    std::cerr << "Violated: " << what << '\n';
    std::abort();
  }
}

void check_message(const std::string &message) {
  require(!message.empty(), "a refusal has a message");
  for (std::size_t i = 0; i < message.size(); i += prm::character_at(message, i).length)
    require(prm::character_at(message, i).code != prm::Character::invalid, "a message is valid UTF-8");
}

void add_variables(Symbols &symbols) {
  for (const char *name : {"x", "t", "c"})
    symbols.add_variable(name);
}

void evaluate(const Expression &formula) {
  const Expression slope = formula.derivative("c");
  const std::array<double, 9> points{-2, -1, -0.5, 0, 1e-300, 0.5, 1, 2, 1e300};
  std::array<double, points.size()> values{}, curvatures{};
  Program({formula, slope.derivative("x")}, {"x", "t", "c"})
      .evaluate(points.size(), {{points.data(), false}, {points.data(), true}, {points.data(), false}},
                {values.data(), curvatures.data()});
}

void fuzz_formula(const std::string &text) {
  Symbols symbols;
  add_variables(symbols);
  try {
    evaluate(parse_formula(text, symbols));
  } catch (const FormulaError &error) {
    require(*error.what() != '\0', "a refusal has a message");
  }
}

/// Reads a key of each kind, and returns what it found as text.
std::string ask(Parameters &parameters) {
  const auto get = [&](const char *section, const char *key) { return parameters.get(section, key, "", ""); };
  std::ostringstream found;
  add_variables(parameters.symbols());
  const Value definitions = get("Model", "Definitions");
  for (const auto &[name, formula] : definitions.assignments())
    parameters.symbols().define(name, definitions.formula(formula));
  evaluate(get("Model", "Free energy").formula());
  for (const std::string &name : get("Model", "Fields").list())
    found << name << '\n';
  const Value walls = get("Field c", "Flux");
  for (const auto &[names, formula] : walls.boundary_entries())
    found << names.front() << '\n' << walls.formula(formula).node().hash << '\n';
  for (const double time : get("Output", "Times").reals())
    found << time << '\n';
  found << get("Field c", "Equation").choice({"Allen-Cahn", "Cahn-Hilliard"}) << get("Time", "End").positive()
        << get("Time", "Order").integer(1, 5) << get("Output", "Snapshots").boolean()
        << get("Output", "Directory").output_path();

  const bool has_errors = parameters.has_errors();
  parameters.finish();
  require(!has_errors, "finish() reports a value that failed");
  return found.str();
}

Parameters read(const std::string &bytes) {
  std::ofstream("input.prm", std::ios::binary) << bytes;
  return Parameters("input.prm");
}

/// Includes stay in the scratch folder, which is the working directory.
bool includes_another_folder(const std::string &bytes) {
  const std::string text = prm::decode_text(bytes).value_or("");
  prm::Lines lines(text);
  for (prm::Line line = lines.next(); !line.text.empty(); line = lines.next())
    if (prm::fold(prm::split_first_word(line.text).first) == "include" &&
        line.text.find('/') != std::string::npos)
      return true;
  return false;
}

template <typename Source>
void fuzz_parameters(const Source &source) {
  std::string found, as_run;
  try {
    Parameters parameters = source();
    found = ask(parameters);
    as_run = parameters.as_run();
  } catch (const InputError &error) {
    return check_message(error.what());
  }
  Parameters again = read(as_run);
  require(ask(again) == found, "the input as run gives the same values");
}

/// The first byte chooses the kind: a formula, a snapshot, a mesh, an argument of --set or --define, or a
/// parameter file.
void fuzz(const std::string &bytes) {
  const std::string rest = bytes.substr(1), argument = rest.substr(0, rest.find('\0'));
  if (bytes.front() == '=')
    fuzz_formula(rest);
  else if (bytes.front() == '<')
    fuzz_snapshot(bytes);
  else if (bytes.front() == '$')
    fuzz_mesh_check(bytes);
  else if (bytes.front() == '-' || bytes.front() == ':')
    fuzz_parameters([&] {
      Parameters parameters;
      parameters.set("Model/Definitions=a = 1; b = 2*a");
      bytes.front() == '-' ? parameters.set(argument) : parameters.define(argument);
      return parameters;
    });
  else if (!includes_another_folder(bytes))
    fuzz_parameters([&] { return read(bytes); });
}

} // namespace
} // namespace phasefield

extern "C" int LLVMFuzzerTestOneInput(const char *data, std::size_t size) {
  if (size > 0)
    phasefield::fuzz(std::string(data, size));
  return 0;
}
