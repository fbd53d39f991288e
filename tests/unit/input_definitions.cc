#include "input_fixture.h"

#include <phasefield/model/unused_definitions.h>

#include <gmock/gmock.h>

namespace phasefield {
namespace {

using testing::ElementsAre;

class InputDefinitions : public InputFixture {
protected:
  /// A model with the fields g1 to g3, and more text after it.
  Parameters input(const std::string &definitions, const std::string &energy,
                   const std::string &more = "") const {
    return read("subsection Model\n set Fields = g1..g3\n set Definitions = " + definitions +
                "\n set Free energy = " + energy +
                "\nend\nsubsection Field g1..g3\n set Equation = Allen-Cahn\n set Initial condition = 0\n"
                " set Mobility = 2\nend\n" +
                more);
  }

  /// At g1 = 1, g2 = 2 and g3 = 3.
  double energy_of(Parameters parameters) const {
    const Model model(parameters);
    EXPECT_EQ(errors(parameters), "");
    return model.energy.substitute({{"g1", 1.}, {"g2", 2.}, {"g3", 3.}}).constant_value().value_or(NAN);
  }

  std::string errors_of(Parameters parameters) const {
    const Model model(parameters);
    return errors(parameters);
  }

  void expect_one_error(Parameters parameters, const std::string &part) const {
    const std::string message = errors_of(std::move(parameters));
    expect_part(message, part);
    EXPECT_EQ(message.find('\n'), std::string::npos) << message;
  }

  std::vector<double> mobilities(Parameters parameters) const {
    std::vector<double> values;
    for (const Field &field : Model(parameters).fields)
      values.push_back(field.mobility.constant_value().value_or(NAN));
    EXPECT_EQ(errors(parameters), "");
    return values;
  }
};

TEST_F(InputDefinitions, ArgumentsHideOtherNamesOnlyInTheirOwnBody) {
  EXPECT_EQ(energy_of(input("p = 7; well(p) = p^2 * (1 - p)^2", "well(g3) + p")), 43);
  EXPECT_EQ(energy_of(input("d(g1, g2) = g1 - g2", "d(g2, g1)")), 1);
  EXPECT_EQ(energy_of(input("a = 10; f(x) = a + x; h(a) = f(2 * a)", "h(g3)")), 16);
  EXPECT_EQ(energy_of(input("a = g1; f(g1) = a + g1", "f(5)")), 6);
}

TEST_F(InputDefinitions, OwnNamesHideNewBuiltInOnes) {
  EXPECT_EQ(energy_of(input("sign = 5; sum = 2; not = 3; and = 1; in = 1",
                            "sign * sign(-g1) + sum * not + (and and in)")),
            2);
  EXPECT_EQ(energy_of(input("f(a) = floor(a); floor(a) = 10 * floor(a)", "f(2.5) + floor(3.5)")), 32);
  expect_one_error(input("sin(a) = a", "0"), "built-in name");
}

TEST_F(InputDefinitions, RegisteredFunctionsGetTheTrueArgumentsAndTheirSite) {
  Parameters parameters =
      input("twice(a) = probe(a) + probe(2 * a); never(a) = probe(a)", "twice(3) + probe(1)");
  std::vector<std::string> calls;
  parameters.symbols().define_function(
      "probe", {1, 1, "probe(a)", true, [&](const std::vector<Expression> &a, const CallSite &site) {
                  calls.push_back(site.place + " " + std::to_string(site.ordinal));
                  return a[0].constant_value().value_or(NAN);
                }});
  EXPECT_EQ(energy_of(parameters), 10);
  EXPECT_THAT(calls,
              ElementsAre("Model/Definitions/twice 0", "Model/Definitions/twice 1", "Model/Free energy 0"));
}

TEST_F(InputDefinitions, AreCheckedWhereTheyStand) {
  expect_one_error(input("f(a) = a + b", "f(1)"),
                   "Definitions: in the definition of 'f': unknown symbol 'b'");
  expect_one_error(input("f(a) = sin(a, a)", "0"), "takes 1 argument");
  expect_one_error(input("f(a) = f(a - 1)", "f(1)"), "uses itself");
  expect_one_error(input("f(a, a) = a", "f(1, 1)"), "twice");
  expect_one_error(input("f() = 1", "f()"), "no arguments");
  expect_one_error(input("f(a) = a h(a) = a", "h(1)"), "';' is missing");
  expect_one_error(input("f(a) = a", "f(1, 2)"), "takes 1 argument, not 2; write f(a)");
  expect_one_error(input("f(a) = a", "f"), "is a function; write f(a)");
  expect_one_error(input("f(a) = random_field(a)", "f(g1)"), "definition of 'f': the length");
}

TEST_F(InputDefinitions, NestingCannotHang) {
  const auto chain = [](int length, const std::string &first, const std::string &second) {
    std::string text = "f0(a) = a";
    for (int k = 1; k <= length; ++k) {
      const std::string last = "f" + std::to_string(k - 1);
      text.append("; f").append(std::to_string(k)).append("(a) = ");
      text.append(last).append(first).append(" + ").append(last).append(second);
    }
    return text;
  };
  EXPECT_EQ(energy_of(input(chain(40, "(a)", "(a)"), "f40(g1)")), std::ldexp(1, 40));
  expect_one_error(input(chain(40, "(sin(a))", "(cos(a))"), "f40(g1)"), "nest fewer");
  expect_part(errors_of(input(chain(60, "(a)", "(a)"), "0")), "more than 50 deep");
  expect_one_error(input("", repeated("sum(", 30) + "g" + repeated(", g in g1..g3)", 30)), "nest fewer");
}

TEST_F(InputDefinitions, TheCommandLineReplacesThemAndWhatTheyUse) {
  for (const char *replacement : {"a=3", "f=3*p", "f(q) = 3*q"}) {
    Parameters parameters = input("a = 1; f(p) = a * p", "f(g2)");
    parameters.define(replacement);
    EXPECT_EQ(energy_of(parameters), 6) << replacement;
  }
  expect_part(refusal([&] { input("R = 1", "R").define("R=4,6,8"); }),
              "run once for each, as in --define R=4");
}

TEST_F(InputDefinitions, ThoseThatNothingUsesAreNamed) {
  Parameters parameters =
      input("a = 1; b = a; p = 1; f(p) = b * p; eps = 1; kappa = eps^2; M = 5; u(v) = v", "f(g1)");
  const Model model(parameters);
  EXPECT_THAT(parameters.unused_definitions(), ElementsAre("p", "eps", "kappa", "M", "u"));
  EXPECT_THAT(unused_definition_warnings(parameters, model),
              ElementsAre(testing::HasSubstr("set Gradient coefficient = kappa"),
                          testing::HasSubstr("set Mobility = M"), testing::HasSubstr("'p', 'eps', 'u'")));
}

TEST_F(InputDefinitions, ThoseThatAnOverrideLeavesIdleAreNamedOnlyIfTheyAreRedefined) {
  Parameters parameters = input("a = 1; b = a; c = 2; d = 3; e = d", "b * c");
  parameters.set("Model/Free energy=e");
  parameters.define("c=5");
  parameters.define("e=5");
  const Model model(parameters);
  EXPECT_THAT(parameters.unused_definitions(), ElementsAre("c"));
}

TEST_F(InputDefinitions, SumsRunOverRanges) {
  EXPECT_EQ(energy_of(input("", "sum(g^2, g in g1..g3)")), 14);
  EXPECT_EQ(energy_of(input("", "sum(max(g, 2), g in g1 .. g2, g3)")), 7);
  EXPECT_EQ(energy_of(input("", "sum(g * sum(h^2, h in g2..g3), g in g1..g3)")), 78);
  EXPECT_EQ(energy_of(input("", "sum(g * h^2, g in g1..g3, h in g2..g3)")), 78);
  EXPECT_EQ(energy_of(input("a09 = 1; a10 = 2; m(n) = sum(a * g^n, a in a09..a10, g in g1..g3)", "m(2)")),
            42);
  expect_one_error(input("", "sum(g, g in g1..g4)"), "'g4', which is no field");
  expect_one_error(input("", "sum(g, g in g3..g1)"), "lower number first");
  expect_one_error(input("", "sum(g, g in g1..g3, g2)"), "twice");
  expect_one_error(input("", "sum(g, g in g1..g3) + g"), "unknown symbol 'g'");
  expect_one_error(input("", "sum((g != h) * g * h, g in g1..g3, h in g1..g3)"), "by their values");
  for (const char *sum :
       {"sum(g for g in g1..g3)", "sum(g1, g2)", "sum(g1..g3)", "sum(g, g in 1..3)", "sum(g, g in g1...g3)"})
    expect_one_error(input("", sum), "write sum(g^2, g in g1..g12)");
}

TEST_F(InputDefinitions, AFieldsOwnSectionOverridesItsFamily) {
  const std::string own = "subsection Field g3\n set Mobility = 5\nend\n";
  EXPECT_THAT(mobilities(input("", "0", own)), ElementsAre(2, 2, 5));
  for (const auto &[assignment, values] :
       std::map<std::string, std::vector<double>>{{"Field g1..g3/Mobility=7", {7, 7, 5}},
                                                  {"field g2 .. g3/mobility=7", {2, 7, 5}},
                                                  {"Field g1, g2/Mobility=7", {7, 7, 5}},
                                                  {"Field g1/Mobility=7", {7, 2, 5}}}) {
    Parameters parameters = input("", "0", own);
    parameters.set(assignment);
    EXPECT_EQ(mobilities(parameters), values) << assignment;
    const std::filesystem::path as_run = write("as-run.prm", parameters.as_run());
    EXPECT_EQ(parameters.changes_since(as_run).size(), 0U);
    EXPECT_EQ(mobilities(Parameters(as_run)), values) << assignment;
  }
}

TEST_F(InputDefinitions, AFamilysMistakesAreReportedOnce) {
  const auto with = [&](const std::string &names, const std::string &line) {
    return input("", "0", "subsection Field " + names + "\n set " + line + "\nend\n");
  };
  expect_one_error(with("g1..g3", "Source = 1 +"), "in.prm:12: Field g1..g3/Source: the formula ends");
  expect_one_error(with("g1..g3", "Sorce = 1"), "Field g1..g3/Sorce: unknown key; did you mean 'Source'?");
  expect_one_error(with("g1..g4", "Source = 1"), "'g4' is not in Model/Fields");
  expect_one_error(with("g1..3", "Source = 1"), "is not a range of names");
  expect_one_error(with("g2..g3", "Mobility = 3"), "'Field g1..g3' gives 'g2' another value");
  EXPECT_EQ(errors_of(with("g2..g3", "Mobility = 2")), "");
  Parameters overridden = with("g1", "Mobility = 3");
  overridden.set("Field g1..g1/Mobility=4");
  expect_one_error(overridden, "changes nothing");
}

TEST_F(InputDefinitions, AnUnknownNameListsOnlyThoseAllowedInItsKey) {
  const std::string start = "subsection Field g1\n set ";
  const auto message = [&](const std::string &line) {
    return errors_of(input("a = 1; b = x; c = g1; d = noise", "0", start + line + "\nend\n"));
  };
  expect_part(message("Exact solution = what"), "use one of: a, b, t, x, y, z, pi");
  expect_part(message("Initial condition = what"),
              "use one of: a, b, d, data, noise, t, voronoi, x, y, z, pi");
  expect_part(message("Mobility = what"), "use one of: a, b, c, g1, g2, g3, t, x, y, z, pi");
}

} // namespace
} // namespace phasefield
