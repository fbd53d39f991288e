#include <phasefield/formula/graph.h>
#include <phasefield/formula/parser.h>
#include <phasefield/formula/program.h>

#include <gtest/gtest.h>

#include <cmath>

namespace phasefield {
namespace {

Symbols symbols_with(const std::vector<std::string> &variables) {
  Symbols symbols;
  for (const std::string &name : variables)
    symbols.add_variable(name);
  return symbols;
}

Expression parse(const std::string &text) {
  return parse_formula(text, symbols_with({"x", "y", "kappa"}));
}

double at(const Expression &expression, double x) {
  double result = 0;
  Program({expression}, {"x"}).evaluate(1, {{&x, false}}, {&result});
  return result;
}

void expect_refusal(const std::string &text, const std::string &part) {
  try {
    parse(text);
    ADD_FAILURE() << "accepted " << cite(text);
  } catch (const FormulaError &error) {
    const std::string message = error.what();
    EXPECT_NE(message.find(part), std::string::npos) << message << "\nlacks: " << part;
    EXPECT_LT(message.size(), 300U);
  }
}

std::string repeated(const std::string &part, std::size_t count) {
  std::string text;
  for (std::size_t i = 0; i < count; ++i)
    text += part;
  return text;
}

TEST(FormulaParser, FollowsTheGrammar) {
  // At x = 3.
  const std::vector<std::pair<std::string, double>> cases{{"2*-3+4", -2},
                                                          {"2*-x+4", -2},
                                                          {"-x^2", -9},
                                                          {"(-x)^2", 9},
                                                          {"-2^2", -4},
                                                          {"2^x^2", 512},
                                                          {"2**x**2", 512},
                                                          {"2^-x", 0.125},
                                                          {"2^-x*4", 0.5},
                                                          {"2^-1^2", 0.5},
                                                          {"x - 2 - 1", 0},
                                                          {"36/x/2", 6},
                                                          {"1/2*x", 1.5},
                                                          {"1/3", 1. / 3},
                                                          {"--x", 3},
                                                          {"+x - +1", 2},
                                                          {"1.0d-3", 1e-3},
                                                          {"1D+2", 100},
                                                          {"2.E1", 20},
                                                          {".5", 0.5},
                                                          {"010", 10},
                                                          {"0.00e-999", 0},
                                                          {"pi", M_PI},
                                                          {"log(exp(x))", 3},
                                                          {"atan2(x, 0)", M_PI / 2},
                                                          {"pow(x,2)", 9},
                                                          {"min(5, x, 4)", 3},
                                                          {"max(1, 2, x)", 3},
                                                          {"x < 1 + 3", 1},
                                                          {"x <= 3", 1},
                                                          {"x > 3", 0},
                                                          {"x >= 3", 1},
                                                          {"x == 3", 1},
                                                          {"x != 3", 0},
                                                          {"x || 0 && 0", 1},
                                                          {"(x || 0) && 0", 0},
                                                          {"if(x - 3, 1, 2)", 2},
                                                          {" \tabs (-x)\n", 3}};
  for (const auto &[text, value] : cases)
    EXPECT_DOUBLE_EQ(at(parse(text), 3), value) << text;
}

TEST(FormulaParser, IgnoresNanInTheBranchNotTaken) {
  for (const char *text :
       {"if(x > 0, x*log(x), 0)", "if(x < 0, 0, sqrt(x))", "sqrt(max(x, 0))", "max(x, 0)^1.5",
        "max(sqrt(x), 0)", "min(0, log(x))", "if(1, 0, sqrt(-1))", "sqrt(min(max(x, 0), 1))"}) {
    Expression expression = parse(text);
    for (int order = 0; order <= 2; ++order) {
      EXPECT_EQ(at(expression, -1), 0) << text << ", derivative " << order;
      expression = expression.derivative("x");
    }
  }
  EXPECT_TRUE(std::isnan(at(parse("if(x < 0, log(x), 0)"), -1)));
}

TEST(FormulaParser, DifferentiatesPowersAtZeroAndBelow) {
  EXPECT_EQ(at(parse("x^2").derivative("x").derivative("x"), 0), 2);
  EXPECT_EQ(at(parse("x^3").derivative("x"), -2), 12);
  EXPECT_EQ(at(parse("tanh(x)").derivative("x").derivative("x"), 1e4), 0);
  EXPECT_TRUE(parse("x^2 + sin(y)").derivative("x").derivative("y").is_zero());
}

TEST(FormulaParser, SubstitutesAllAtOnce) {
  const Expression swapped = parse("x - 2*y").substitute({{"x", parse("y")}, {"y", parse("x")}});
  EXPECT_EQ(at(swapped.substitute({{"y", 10.}}), 1), 8);
  EXPECT_EQ(swapped.variables(), (std::set<std::string>{"x", "y"}));
  EXPECT_TRUE(swapped.depends_on("y"));
  // More names than a node has bits for.
  for (int i = 0; i < 500; ++i)
    EXPECT_FALSE(swapped.depends_on("v" + std::to_string(i)));
}

TEST(FormulaParser, KnowsWhichFormulasHaveABoundedDomain) {
  for (const char *text : {"1 + log(x)", "sqrt(x)", "asin(x)", "acos(x)", "x^1.5", "x^y"})
    EXPECT_TRUE(parse(text).has_bounded_domain()) << text;
  for (const char *text : {"log(2)*x", "x^4", "2^x", "tanh(x)"})
    EXPECT_FALSE(parse(text).has_bounded_domain()) << text;
}

TEST(FormulaParser, RefusesRandomNumbersAndPointsToNoise) {
  for (const char *text : {"rand()", "0.5 + 0.01*rand(1)", "random()", "rand_seed(3)", "rand"})
    expect_refusal(text, "use 'noise'");
}

TEST(FormulaParser, NamesTheCauseOfEachRefusal) {
  const std::vector<std::pair<std::string, std::string>> cases{{" ", "empty"},
                                                               {"1 +", "ends too early"},
                                                               {"(x", "never closed"},
                                                               {"x)", "matching '('"},
                                                               {"0,5", "decimal comma"},
                                                               {"sin(0,5)", "decimal comma"},
                                                               {"max(x, 0,5)", "decimal comma"},
                                                               {"1, 2", "not a list"},
                                                               {"2 m", "units"},
                                                               {"2x", "write *"},
                                                               {"2(x)", "write *"},
                                                               {"x(2)", "not a function"},
                                                               {"0 0", "a comma"},
                                                               {"1; 2", "a comma"},
                                                               {"sin", "is a function"},
                                                               {"sin()", "takes 1 argument, not 0"},
                                                               {"if(x, 1)", "takes 3 arguments, not 2"},
                                                               {"0 < x < 1", "do not chain"},
                                                               {"x = 1", "=="},
                                                               {"x ? 1 : 2", "if("},
                                                               {"x % 2", "unexpected '%'"},
                                                               {"2π", "write *"},
                                                               {"1e999", "out of range"},
                                                               {"1e-999", "out of range"}};
  for (const auto &[text, cause] : cases)
    expect_refusal(text, cause);
}

TEST(FormulaParser, SuggestsTheNearestName) {
  expect_refusal("kapa", "unknown symbol 'kapa'; did you mean 'kappa'?");
  expect_refusal("X", "did you mean 'x'?");
  expect_refusal("PI", "did you mean 'pi'?");
  expect_refusal("sqtr(x)", "unknown function 'sqtr'; did you mean 'sqrt'?");
  expect_refusal("temperature", "use one of: kappa, x, y, pi");
  EXPECT_EQ(nearest_name("End time", {"Step", "End"}), "End");
  EXPECT_EQ(nearest_name("Colour", {"Step", "End"}), std::nullopt);
}

TEST(FormulaParser, SuggestsNoOtherMathematics) {
  for (const char *name :
       {"log2", "sinc", "arctanh", "cbrt", "sgn", "round", "sech", "coth", "expm1", "erfinv", "erfcx",
        "gamma", "asec", "log3", "log100", "sqr", "cosd", "tand", "maxabs"})
    try {
      parse(std::string(name) + "(x)");
      ADD_FAILURE() << name;
    } catch (const FormulaError &error) {
      EXPECT_EQ(std::string(error.what()).find("did you mean"), std::string::npos) << error.what();
    }
  expect_refusal("phi", "define it first");
}

TEST(FormulaParser, TranslatesTheHabitsOfOtherLanguages) {
  const std::map<std::string, std::string> cures{{"log2(x)", "log(a) / log(2)"},
                                                 {"arctanh(x)", "write atanh"},
                                                 {"Tanh(x)", "did you mean 'tanh'?"},
                                                 {"np.tanh(x)", "unexpected 'np.'"},
                                                 {"math.pi", "without a prefix"},
                                                 {"e^x", "write exp(a)"},
                                                 {"1 if x > 0 else -1", "if(condition, a, b)"},
                                                 {"x % 2", "mod(a, b)"},
                                                 {"x.^2", "without a '.'"},
                                                 {"(x > 0) & (y > 0)", "write 'and'"},
                                                 {"!x", "write 'not'"},
                                                 {"2 * not x", "in parentheses"},
                                                 {"2 * [x + 1]", "group with ( and )"},
                                                 {"|x|", "abs(a)"}};
  for (const auto &[text, cure] : cures)
    expect_refusal(text, cure);
}

TEST(FormulaParser, LimitsLengthAndNesting) {
  const auto nested = [](std::size_t depth) { return repeated("(", depth) + "x" + repeated(")", depth); };
  EXPECT_EQ(at(parse(nested(200)), 3), 3);
  expect_refusal(nested(201), "nested more than 200");
  for (const char *opening : {"(", "-", "x^", "sin("})
    expect_refusal(repeated(opening, 100'000) + "x", "nested more than 200");
  EXPECT_EQ(at(parse("x" + std::string(999'999, ' ')), 3), 3);
  expect_refusal("x" + std::string(1'000'000, ' '), "longer than 1000000");
  expect_refusal("x" + repeated("+x", 200'000), "more than 200000 distinct parts");
}

TEST(FormulaParser, ALongSumNeedsNoDeepStackAndIsFreed) {
  const std::size_t nodes_before = graph::n_living_nodes();
  {
    const Expression sum = parse("x" + repeated("+x", 49'999));
    EXPECT_EQ(at(sum, 2), 100'000);
    EXPECT_EQ(sum.derivative("x").constant_value(), 50'000);
  }
  EXPECT_EQ(graph::n_living_nodes(), nodes_before);
}

// Written out, the last definition would have 2^10000 terms.
TEST(FormulaParser, DefinitionsAreSharedAndNotExpanded) {
  Symbols symbols;
  symbols.define("d", Expression::variable("x"));
  for (int i = 0; i < 10'000; ++i)
    symbols.define("d", parse_formula("(d + d)/2", symbols));
  EXPECT_EQ(at(symbols.at("d"), 3), 3);
  EXPECT_EQ(at(symbols.at("d").derivative("x"), 3), 1);
}

} // namespace
} // namespace phasefield
