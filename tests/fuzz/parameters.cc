// Parameter files, formulas, and the arguments of --set and --define.

#include "targets.h"

#include <phasefield/base/encoding.h>
#include <phasefield/formula/graph.h>
#include <phasefield/formula/program.h>
#include <phasefield/input/lines.h>
#include <phasefield/input/parameters.h>
#include <phasefield/input/text.h>
#include <phasefield/model/data_files.h>

#include <array>
#include <sstream>

namespace phasefield::fuzz {
namespace {

void check_message(const std::string &message) {
  require(!message.empty(), "a refusal has a message");
  for (std::size_t i = 0; i < message.size(); i += character_at(message, i).length)
    require(character_at(message, i).code != Character::invalid, "a message is valid UTF-8");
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
  save("input.prm", bytes);
  return Parameters("input.prm");
}

/// Files stay in the scratch folder, which is the working directory. An escape could spell a slash.
bool names_another_folder(const std::string &bytes) {
  const std::string text = decode_text(bytes).value_or("");
  prm::Lines lines(text);
  for (prm::Line line = lines.next(); !line.text.empty(); line = lines.next()) {
    const std::string start = prm::fold(line.text.substr(0, line.text.find('=')));
    for (const char *word : {"include", "data", "tables", "splines"})
      if (start.find(word) != std::string::npos && line.text.find_first_of("/\\") != std::string::npos)
        return true;
  }
  return false;
}

/// Builds the model, and evaluates each of its formulas and a slope of it.
void fuzz_model(const std::string &bytes) {
  if (!std::filesystem::exists("table.csv"))
    save("table.csv", "0,1\n1,3\n2,2\n4,5\n");
  try {
    Parameters parameters = read(bytes);
    const Model model(parameters);
    *model.extent = {true, {{0, 0, 0}, {1, 2, 0}}, 2, {true, false, false}};
    model.files->place(*model.extent, {});
    if (parameters.has_errors())
      parameters.finish();
    const std::set<std::string> variables = model.state_variables();
    const double point = 0.25;
    for (const Expression &formula : model.formulas()) {
      double value = 0, slope = 0;
      Program({formula, formula.derivative(model.fields.front().name)}, {variables.begin(), variables.end()})
          .evaluate(1, std::vector(variables.size(), Program::Input{&point, false}), {&value, &slope});
      model.files->table_calls({formula});
    }
  } catch (const InputError &error) {
    check_message(error.what());
  }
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

} // namespace

/// The first byte chooses the kind: a formula, an argument of --set or --define, or a parameter file.
void parameters(const std::string &bytes) {
  const std::string rest = bytes.substr(1), argument = rest.substr(0, rest.find('\0'));
  if (bytes.front() == '=')
    fuzz_formula(rest);
  else if (bytes.front() == '-' || bytes.front() == ':')
    fuzz_parameters([&] {
      Parameters given;
      given.set("Model/Definitions=a = 1; b = 2*a");
      bytes.front() == '-' ? given.set(argument) : given.define(argument);
      return given;
    });
  else if (!names_another_folder(bytes)) {
    fuzz_parameters([&] { return read(bytes); });
    fuzz_model(bytes);
  }
}

} // namespace phasefield::fuzz
