#include <phasefield/formula/external_function.h>
#include <phasefield/formula/parser.h>
#include <phasefield/formula/switches.h>

#include <gmock/gmock.h>

#include <random>

namespace phasefield {
namespace {

using testing::DoubleNear;
using testing::ElementsAre;
using testing::IsEmpty;
using testing::Pointwise;

/// |a - 3|, which has a kink.
class Vee : public ExternalFunction {
public:
  std::uint64_t hash() const override { return 1; }
  void evaluate(std::size_t n, const Program::Input *a, double *result) const override {
    for (std::size_t i = 0; i < n; ++i)
      result[i] = std::abs(a->values[a->uniform ? 0 : i] - 3);
  }
  Expression derivative(std::size_t, const std::vector<Expression> &a) const override {
    return (a[0] - 3.) / sqrt(pow(a[0] - 3., 2.));
  }
  Interval bounds(const Interval *a) const override {
    return {std::max({a->lowest - 3, 3 - a->highest, 0.}), std::max(a->highest - 3, 3 - a->lowest)};
  }
  std::vector<double> breakpoints(std::size_t, bool with_kinks) const override {
    return with_kinks ? std::vector{3.} : std::vector<double>();
  }
};

Expression parse(const std::string &text) {
  Symbols symbols;
  for (const char *name : {"x", "y", "t"})
    symbols.add_variable(name);
  const auto vee = std::make_shared<Vee>();
  symbols.define_function(
      "vee", {1, 1, "vee(a)", false,
              [vee](const std::vector<Expression> &a, const CallSite &) { return call(vee, a); }});
  return parse_formula(text, symbols);
}

double at(const Expression &expression, double x, double y = 0) {
  double result = 0;
  Program({expression}, {"x", "y"}).evaluate(1, {{&x, false}, {&y, true}}, {&result});
  return result;
}

TEST(FormulaFunctions, HaveTheirTabulatedValues) {
  // At x = 0.5. From Abramowitz and Stegun's tables, and the rules of Python.
  const std::vector<std::pair<std::string, double>> cases{
      {"ln(4*x)", 0.6931471805599453},
      {"log10(2000*x)", 3},
      {"floor(log10(2000*x))", 3},
      {"erf(x)", 0.5204998778130465},
      {"erfc(x)", 0.4795001221869535},
      {"asinh(x)", 0.48121182505960347},
      {"acosh(4*x)", 1.3169578969248166},
      {"atanh(x)", 0.5493061443340548},
      {"sign(x) + 2*sign(-x) + 4*sign(x - 0.5)", -1},
      {"heaviside(x) + 2*heaviside(-x) + 4*heaviside(x - 0.5)", 3},
      {"floor(-x) + 10*ceil(x) + 100*ceil(4*x)", 209},
      {"mod(-x, 2)", 1.5},
      {"mod(x, -2)", -1.5},
      {"mod(8*x, 2)", 0},
      {"hypot(6*x, 4)", 5},
      {"hypot(2*x, 2, 2)", 3},
      {"hypot(6e200*x, 4e200)", 5e200},
      {"x or 0 and 0", 1},
      {"not x > 1", 1},
      {"not x and 0", 0},
      {"not not x", 1},
      {"not (x > 1) or 0", 1},
      {"-x² + 10⁻¹ + 2¹⁰", 1023.85},
      {"2*π*x", M_PI},
      {"vee(x) + vee(7)", 6.5}};
  for (const auto &[text, value] : cases)
    EXPECT_NEAR(at(parse(text), 0.5), value, 1e-15 * std::abs(value)) << text;
}

const std::vector<std::string> samples{
    "ln(x^2)",      "log10(x^2)", "erf(x*y)",        "erfc(x)",     "asinh(x)",         "acosh(1 + x^2)",
    "atanh(x/5)",   "x*sign(x)",  "x*heaviside(x)",  "x*floor(x)",  "x*ceil(x)",        "mod(x^2, 1.5)",
    "mod(x, -0.7)", "mod(y, x)",  "mod(x*y, 5 + x)", "hypot(x, y)", "hypot(x, y, x*y)", "x*vee(x*y)"};

TEST(FormulaFunctions, HaveTheDerivativesThatDifferencesGive) {
  for (const std::string &text : samples) {
    Expression f = parse(text);
    for (int order = 1; order <= 2; ++order) {
      const Expression slope = f.derivative("x");
      for (const double x : {-2.31, -0.43, 0.77, 3.19})
        EXPECT_NEAR(at(slope, x, 1.7), (at(f, x + 1e-6, 1.7) - at(f, x - 1e-6, 1.7)) / 2e-6, 1e-7) << text;
      f = slope;
    }
  }
  EXPECT_EQ(at(parse("hypot(x, y)").derivative("x"), 0), 0);
  EXPECT_EQ(at(parse("hypot(x, y, x)").derivative("x").derivative("y"), 0), 0);
}

TEST(FormulaFunctions, LieWithinTheirIntervals) {
  std::mt19937 random(1); // NOLINT(cert-msc32-c,cert-msc51-cpp)
  const auto uniform = [&] { return static_cast<double>(random()) / std::mt19937::max(); };
  for (const std::string &text : samples) {
    const Expression f = parse(text);
    const IntervalProgram program({f}, {"x", "y"});
    for (int trial = 0; trial < 300; ++trial) {
      const double x = 8 * uniform() - 4, y = 8 * uniform() - 4, value = at(f, x, y);
      const double reach = std::array{3., 0.3, 1e-10}[trial % 3];
      const Interval bounds =
          program.evaluate({{x - reach * uniform(), x + reach * uniform()},
                            {y - reach * uniform(), y + reach * uniform()}})[program.outputs()[0]];
      ASSERT_TRUE(bounds.lowest - 1e-12 <= value && value <= bounds.highest + 1e-12) << text << " at " << x;
      ASSERT_TRUE(reach > 1e-9 || bounds.highest - bounds.lowest < 1e-5) << text << " at " << x;
    }
  }
}

TEST(FormulaFunctions, KnowTheirDomainsAndAreNotAffine) {
  for (const char *text : {"ln(x)", "log10(x)", "acosh(x)", "atanh(x)"})
    EXPECT_TRUE(parse(text).has_bounded_domain()) << text;
  for (const char *text : {"hypot(x, 1)", "asinh(x)", "erf(x)", "mod(x, 2)", "vee(x)"}) {
    EXPECT_FALSE(parse(text).has_bounded_domain()) << text;
    EXPECT_FALSE(parse(text).is_affine_in({"x"})) << text;
  }
  EXPECT_TRUE(parse("x * vee(t)").is_affine_in({"x"}));
  EXPECT_EQ(parse("vee(x)").substitute({{"x", 1.}}).constant_value(), 2);
}

TEST(FormulaFunctions, JumpAtTheTimesThatAreFound) {
  const auto jumps = [](const std::string &text, bool with_kinks = false) {
    return next_switches({parse(text)}, 0, 25, with_kinks).times;
  };
  const auto are = [](const std::vector<double> &times) { return Pointwise(DoubleNear(1e-12), times); };
  EXPECT_THAT(jumps("x * (mod(t, 10) < 1)"), are({1, 10, 11, 20, 21}));
  EXPECT_THAT(jumps("mod(3 - t, 10)"), are({3, 13, 23}));
  EXPECT_THAT(jumps("floor(t / 7) + ceil(t / 9)"), are({7, 9, 14, 18, 21}));
  EXPECT_THAT(jumps("heaviside(t - 5)"), ElementsAre(5));
  EXPECT_THAT(jumps("sign(sin(t / 3))"), are({3 * M_PI, 6 * M_PI}));
  EXPECT_EQ(jumps("mod(t, 0.3) < 0.07").size(), 167U);
  EXPECT_THAT(jumps("vee(t / 2) + vee(t^2) + vee(mod(t, 20)) + vee(x + t)", true),
              are({std::sqrt(3), 3, 6, 20, 23}));
  EXPECT_THAT(jumps("vee(t)"), IsEmpty());
}

} // namespace
} // namespace phasefield
