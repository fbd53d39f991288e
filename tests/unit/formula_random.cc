#include <phasefield/formula/interval.h>
#include <phasefield/formula/parser.h>
#include <phasefield/formula/program.h>

#include <gtest/gtest.h>
#include <muParser.h>

#include <algorithm>
#include <array>
#include <cfenv>
#include <cmath>
#include <random>

// muParser gives the values, and finite differences of its values give the derivatives.

namespace phasefield {
namespace {

class RandomFormulas {
public:
  explicit RandomFormulas(unsigned seed) : random(seed) {}

  /// In a pattern, @ is a whole formula, and # an operand of a sign or a power.
  std::string formula(int depth) {
    if (depth == 0)
      return leaf();
    return fill(pick({"@ + @", "@ - @", "@ * @", "@ / #", "# * -# + @", "(-#^2)", "#^3", "#^-2", "#^#",
                      "#^1.5", "#^-0.5", "2^#^2", "#", "#", "#"}),
                depth - 1);
  }

  double coordinate() { return -2 + 4 * (random() + 0.5) / 0x1p32; }

private:
  std::string pick(std::initializer_list<const char *> options) {
    return options.begin()[random() % options.size()];
  }

  std::string leaf() { return pick({"x", "y", "x", "y", "x", "y", "0", "1", "2", "0.37", "1.5e0"}); }

  std::string operand(int depth) {
    if (depth == 0)
      return leaf();
    return fill(pick({"(@)",
                      "(@)",
                      "sin(@)",
                      "cos(@)",
                      "tan(@)",
                      "asin(@)",
                      "acos(@)",
                      "atan(@)",
                      "sinh(@)",
                      "cosh(@)",
                      "tanh(@)",
                      "exp(@)",
                      "log(@)",
                      "sqrt(@)",
                      "abs(@)",
                      "atan2(@, 0.1 + @)",
                      "min(@, @)",
                      "max(@, @)",
                      "if(x < 0.1 + @, @, @)",
                      "if(x >= y || y > 1 && x <= 0, @, @)"}),
                depth - 1);
  }

  std::string fill(const std::string &pattern, int depth) {
    std::string text;
    for (const char letter : pattern)
      text += letter == '@' ? formula(depth) : letter == '#' ? operand(depth + 1) : std::string(1, letter);
    return text;
  }

  std::mt19937 random;
};

class Reference {
public:
  Reference() {
    parser.EnableOptimizer(false);
    parser.DefineVar("x", &x_value);
    parser.DefineVar("y", &y_value);
    parser.DefineFun(
        "if", +[](double condition, double a, double b) { return condition != 0 ? a : b; });
  }

  void set(const std::string &text) { parser.SetExpr(text); }

  /// NaN if any part is not finite, since there 0*x and x - x differ from the 0 that they simplify to.
  double operator()(double x, double y) {
    x_value = x;
    y_value = y;
    std::feclearexcept(FE_ALL_EXCEPT);
    const double value = parser.Eval();
    return std::fetestexcept(FE_INVALID | FE_DIVBYZERO | FE_OVERFLOW) != 0 ? std::nan("") : value;
  }

private:
  mu::Parser parser;
  double x_value = 0, y_value = 0;
};

bool agree(double a, double b, double tolerance) {
  return std::abs(a - b) <= tolerance * (1 + std::min(std::abs(a), std::abs(b)));
}

/// A difference quotient, unless two step sizes disagree, as they do near a kink or a pole.
template <typename Quotient>
std::optional<double> converged(const Quotient &quotient) {
  const double coarse = quotient(3e-4), fine = quotient(1e-4);
  return agree(coarse, fine, 1e-5) ? std::optional(fine) : std::nullopt;
}

TEST(FormulaRandom, ValuesAndDerivativesMatchMuParser) {
  Symbols symbols;
  symbols.add_variable("x");
  symbols.add_variable("y");
  RandomFormulas random(1);
  Reference f;
  constexpr int n_formulas = 3000, n_points = 11;
  int n_values = 0, n_derivatives = 0, n_undefined = 0;

  for (int trial = 0; trial < n_formulas && !HasFailure(); ++trial) {
    const std::string text = random.formula(1 + trial % 3);
    f.set(text);
    const Expression ours = parse_formula(text, symbols), slope = ours.derivative("x");
    std::array<std::array<double, n_points>, 2> in{};
    std::array<std::array<double, n_points>, 4> out{};
    for (auto &coordinates : in)
      std::generate(coordinates.begin(), coordinates.end(), [&] { return random.coordinate(); });
    Program({ours, slope, slope.derivative("x"), slope.derivative("y")}, {"x", "y"})
        .evaluate(n_points, {{in[0].data(), false}, {in[1].data(), false}},
                  {out[0].data(), out[1].data(), out[2].data(), out[3].data()});

    for (int i = 0; i < n_points; ++i) {
      const double x = in[0][i], y = in[1][i], value = f(x, y);
      // Leaves out points where the formula is undefined, or magnifies rounding errors.
      if (!(std::abs(value) < 100 && agree(value, f(x + 1e-12, y + 2e-12), 1e-9)))
        continue;
      EXPECT_TRUE(agree(out[0][i], value, 1e-10))
          << text << " at " << x << ", " << y << ": " << out[0][i] << ", not " << value;
      ++n_values;

      const std::array quotients{
          converged([&](double h) { return (f(x + h, y) - f(x - h, y)) / (2 * h); }),
          converged([&](double h) { return (f(x + h, y) - 2 * value + f(x - h, y)) / (h * h); }),
          converged([&](double h) {
            return (f(x + h, y + h) - f(x + h, y - h) - f(x - h, y + h) + f(x - h, y - h)) / (4 * h * h);
          })};
      for (std::size_t k = 0; k < quotients.size(); ++k) {
        const std::optional<double> &expected = quotients[k];
        if (!expected)
          continue;
        ++n_derivatives;
        // The chain rule has no value where a part is singular and the whole is not, as in acos(x/x).
        if (std::isnan(out[k + 1][i]))
          ++n_undefined;
        else
          EXPECT_TRUE(agree(out[k + 1][i], *expected, 1e-4))
              << "derivative " << k << " of " << text << " at " << x << ", " << y << ": " << out[k + 1][i]
              << ", not " << *expected;
      }
    }
  }
  EXPECT_GT(n_values, n_formulas * n_points / 2);
  EXPECT_GT(n_derivatives, 2 * n_values);
  EXPECT_LT(n_undefined, n_derivatives / 200);
}

TEST(FormulaRandom, IntervalsHoldEveryValueAndCloseInOnIt) {
  Symbols symbols;
  symbols.add_variable("x");
  symbols.add_variable("y");
  RandomFormulas random(2);
  Reference f;
  int n_values = 0, n_tight = 0;
  for (int trial = 0; trial < 3000 && !HasFailure(); ++trial) {
    const std::string text = random.formula(1 + trial % 3);
    f.set(text);
    const IntervalProgram program({parse_formula(text, symbols)}, {"x", "y"});
    const double x = random.coordinate(), y = random.coordinate(), value = f(x, y);
    if (!(std::abs(value) < 100 && agree(value, f(x + 1e-12, y + 2e-12), 1e-9)))
      continue;
    ++n_values;
    for (const double reach : {3., 0.1, 1e-9}) {
      const auto around = [&](double middle) {
        return Interval{middle - reach * std::abs(random.coordinate()),
                        middle + reach * std::abs(random.coordinate())};
      };
      const Interval bounds = program.evaluate({around(x), around(y)})[program.outputs()[0]];
      EXPECT_TRUE(bounds.lowest - 1e-9 <= value && value <= bounds.highest + 1e-9)
          << text << " at " << x << ", " << y;
      n_tight += reach < 1e-6 && agree(bounds.lowest, bounds.highest, 1e-4) ? 1 : 0;
    }
  }
  EXPECT_GT(n_values, 1500);
  EXPECT_GT(n_tight, 0.97 * n_values);
}

} // namespace
} // namespace phasefield
