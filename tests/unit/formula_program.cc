#include <phasefield/base/text.h>
#include <phasefield/formula/kernels.h>
#include <phasefield/formula/parser.h>
#include <phasefield/formula/program.h>

#include <gtest/gtest.h>

#include <cmath>

namespace phasefield {
namespace {

using Vector = std::vector<double>;

Program compile(const std::vector<std::string> &formulas) {
  Symbols symbols;
  symbols.add_variable("x");
  symbols.add_variable("t");
  std::vector<Expression> outputs;
  outputs.reserve(formulas.size());
  for (const std::string &formula : formulas)
    outputs.push_back(parse_formula(formula, symbols));
  return {outputs, {"x", "t"}};
}

Vector evaluate(const Program &program, const Vector &x, double t = 0) {
  Vector result(x.size());
  program.evaluate(x.size(), {{x.data(), false}, {&t, true}}, {result.data()});
  return result;
}

Vector spaced(std::size_t count, double first, double last) {
  Vector x(count);
  for (std::size_t i = 0; i < count; ++i)
    x[i] = first + (last - first) * i / (count - 1);
  return x;
}

TEST(FormulaProgram, ComputesCommonSubexpressionsOnce) {
  // A sum, a sine and a product.
  EXPECT_EQ(compile({"sin(x + t) * sin(t + x)"}).n_instructions(), 3U);
  EXPECT_EQ(compile({"sin(x + t)", "2 * sin(x + t)", "x + t"}).n_instructions(), 3U);
  EXPECT_EQ(compile({"sqrt(2*pi) * x + 0*t"}).n_instructions(), 1U);
}

TEST(FormulaProgram, FusedOperationsRoundAsSingleOnesDo) {
  const Vector x = spaced(37, 0.1, 3);
  constexpr double t = 0.7;
  for (const std::string inner : {"+", "-", "*"})
    for (const std::string outer : {"+", "-", "*"})
      for (const auto &[a, b, c] : {std::array{"x", "exp(x)", "sin(x)"}, std::array{"t", "x", "sin(t)"},
                                    std::array{"t", "exp(t)", "x"}, std::array{"t", "exp(t)", "sin(t)"}}) {
        const std::string part = text('(', a, inner, b, ')');
        for (const std::string &formula : {text(part, outer, c), text(c, outer, part)}) {
          // An output is never fused into the operation that uses it.
          const Program fused = compile({formula});
          const Program single = compile({formula, part});
          EXPECT_EQ(fused.n_instructions() + 1, single.n_instructions()) << formula;
          Vector expected(x.size());
          single.evaluate(x.size(), {{x.data(), false}, {&t, true}}, {expected.data(), nullptr});
          EXPECT_EQ(evaluate(fused, x, t), expected) << formula;
        }
      }
}

TEST(FormulaProgram, TurnsPowersIntoProducts) {
  EXPECT_EQ(compile({"x^8"}).n_instructions(), 3U);
  EXPECT_EQ(compile({"x^2", "x^3", "x^4", "x*x"}).n_instructions(), 3U);
  const Vector x = spaced(20, 0.1, 3);
  for (const double exponent : {-64., -3., -1., -0.5, 0.5, 1.5, 2.7, 5., 63., 65.}) {
    const Vector result = evaluate(compile({"x^" + std::to_string(exponent)}), x);
    for (std::size_t i = 0; i < x.size(); ++i)
      EXPECT_NEAR(result[i] / std::pow(x[i], exponent), 1, 2e-14) << exponent;
  }
}

TEST(FormulaProgram, ALongSumNeedsFewRegisters) {
  std::string sum = "0";
  for (int i = 1; i <= 1000; ++i)
    sum += " + sin(" + std::to_string(i) + "*x)";
  const Program program = compile({sum});
  EXPECT_LE(program.n_registers(), 4U);
  EXPECT_NEAR(evaluate(program, {1})[0], std::sin(500.) * std::sin(500.5) / std::sin(0.5), 1e-12);
}

TEST(FormulaProgram, FunctionsMatchTheStandardLibrary) {
  Vector x = spaced(1001, -30, 30);
  x.insert(x.end(), {1e-300, -1e-9, 700, 710, -1e3, 1e10, 1e300, HUGE_VAL, -HUGE_VAL, std::nan("")});
  const std::vector<std::pair<std::string, double (*)(double)>> functions{
      {"sin", std::sin}, {"cos", std::cos},   {"exp", std::exp},
      {"log", std::log}, {"tanh", std::tanh}, {"sqrt", std::sqrt}};
  for (const auto &[name, function] : functions) {
    const Vector result = evaluate(compile({name + "(x)"}), x);
    for (std::size_t i = 0; i < x.size(); ++i)
      if (std::isnan(function(x[i])))
        EXPECT_TRUE(std::isnan(result[i])) << name << ' ' << x[i];
      else
        EXPECT_DOUBLE_EQ(result[i], function(x[i])) << name << ' ' << x[i];
  }
}

#if defined(__AVX2__) && __GLIBC_MINOR__ >= 35 && !defined(PHASEFIELD_NO_LIBMVEC)
TEST(FormulaProgram, UsesTheVectorMathematicsOfGlibc) {
  using graph::Operation;
  for (const Operation operation :
       {Operation::sin, Operation::cos, Operation::exp, Operation::log, Operation::tanh})
    EXPECT_EQ(graph::kernel_for(operation), graph::vector_math_kernel(operation));
}
#endif

// Otherwise a result would depend on how the nodes are divided among ranks.
TEST(FormulaProgram, APointsResultDoesNotDependOnItsNeighbours) {
  const Program program = compile({"tanh(x - t) * sin(9*x) + exp(x)/log(2 + cos(x)) + if(x < t, x^3, 2)"});
  const Vector x = spaced(1003, -5, 5);
  const Vector together = evaluate(program, x, 0.3);
  for (std::size_t i = 0; i < x.size(); ++i)
    ASSERT_EQ(together[i], evaluate(program, {x[i]}, 0.3)[0]) << i;
}

TEST(FormulaProgram, FillsEveryKindOfOutput) {
  const Program program = compile({"7", "x", "t", "2*t", "x*t", "x*t", "x + 1", "(x + 1)*2", "if(t, 1, x)"});
  const Vector x = spaced(601, 0, 600);
  const double t = 3;
  std::vector<Vector> results(9, Vector(x.size(), -1));
  std::vector<double *> outputs;
  outputs.reserve(results.size());
  for (Vector &result : results)
    outputs.push_back(result.data());
  outputs[6] = nullptr;
  program.evaluate(x.size(), {{x.data(), false}, {&t, true}}, outputs);
  for (std::size_t i = 0; i < x.size(); ++i) {
    const Vector expected{7, x[i], 3, 6, 3 * x[i], 3 * x[i], -1, 2 * x[i] + 2, 1};
    for (std::size_t k = 0; k < expected.size(); ++k)
      ASSERT_EQ(results[k][i], expected[k]) << "output " << k << ", point " << i;
  }
}

TEST(FormulaProgram, NeedsOnlyTheInputsThatItUses) {
  const Program program = compile({"t + 1"});
  EXPECT_FALSE(program.uses(0));
  EXPECT_TRUE(program.uses(1));
  const double t = 2;
  double result = 0;
  program.evaluate(1, {{nullptr, false}, {&t, true}}, {&result});
  EXPECT_EQ(result, 3);
  EXPECT_THROW(program.evaluate(1, {}, {&result}), std::invalid_argument);
  EXPECT_THROW(Program({Expression::variable("z")}, {"x"}), std::invalid_argument);
}

} // namespace
} // namespace phasefield
