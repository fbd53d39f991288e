#include <phasefield/equation/enthalpy_form.h>

#include <phasefield/base/parallel.h>
#include <phasefield/equation/field_scales.h>

namespace phasefield {
namespace {

/// Enough for bisection to reach the last bit.
constexpr int max_iterations = 120;
constexpr int newton_iterations = 6;
/// Of a value's size.
constexpr double rounding = 1e-15;

} // namespace

std::vector<EnthalpyForm> EnthalpyForm::all_of(const Model &model, const WeakForm &form,
                                               std::map<std::string, std::string> &warnings) {
  const std::set<std::string> at_nodes = model.state_variables();
  std::vector<EnthalpyForm> all;
  for (std::size_t f = 0; f < model.fields.size(); ++f) {
    if (model.fields[f].equation != Equation::diffusion)
      continue;
    const Expression &capacity = form.equations[form.layout.block_of(f)].capacity->first;
    const std::set<std::string> used = capacity.variables();
    const bool is_nodal = std::includes(at_nodes.begin(), at_nodes.end(), used.begin(), used.end());
    if (!is_nodal && !capacity.is_polynomial_in(model.fields[f].name))
      warnings["capacity"] =
          "the capacity of " + model.fields[f].name +
          " holds gradients or means, so a step may pass over a peak in it and lose that latent "
          "heat; if it has one, compare a run with a Time/Maximum step";
    if (used.count(model.fields[f].name) == 0 || !is_nodal)
      continue;
    std::vector<std::size_t> blocks{form.layout.block_of(f)};
    std::vector<std::string> names{model.fields[f].name};
    for (std::size_t other = 0; other < model.fields.size(); ++other)
      if (other != f && used.count(model.fields[other].name) > 0) {
        blocks.push_back(form.layout.block_of(other));
        names.push_back(model.fields[other].name);
      }
    std::vector<Expression> factors(names.size());
    factors.front() = capacity;
    all.push_back({blocks, PathIntegral(factors, names)});
  }
  return all;
}

PathIntegral::Arrays EnthalpyForm::with_own(const Discretization &discretization,
                                            const StepEquation<Vector> &equation,
                                            const double *values) const {
  PathIntegral::Arrays arrays = discretization.blocks(equation.extrapolated, blocks);
  arrays.front() = values;
  return arrays;
}

Vector EnthalpyForm::enthalpy_between(const Discretization &discretization,
                                      const StepEquation<Vector> &equation, const double *from,
                                      const double *to) const {
  return path.between(discretization.space, equation.time, with_own(discretization, equation, from),
                      with_own(discretization, equation, to), Vector(blocks.size(), width));
}

void EnthalpyForm::begin(const Discretization &discretization, const StepEquation<Vector> &equation) {
  const double *predictor = discretization.block(equation.predictor, block());
  iterate.assign(predictor, predictor + discretization.n_nodes());
  width = PathIntegral::widths_of(discretization.space,
                                  {discretization.block(*equation.levels.front(), block())}, {predictor})[0];
  magnitude = parallel::max(iterate.empty() ? 0 : range_of(predictor, iterate.size()).magnitude());
  is_first_update = true;
  // The weights add up to zero, so A is a sum over the changes from each level to the next.
  enthalpy_rate.assign(iterate.size(), 0);
  double weight = equation.a;
  const double *later = predictor;
  for (std::size_t j = equation.levels.size();
       j-- > 0 && equation.levels.size() - j <= std::size_t(equation.order);) {
    const double *level = discretization.block(*equation.levels[j], block());
    add_scaled(enthalpy_rate, weight, enthalpy_between(discretization, equation, level, later),
               enthalpy_rate);
    weight += equation.derivative_weights[j];
    later = level;
  }
}

void EnthalpyForm::set_offset(const Discretization &discretization, const StepEquation<Vector> &equation,
                              const Vector &point, Vector &offsets) const {
  const Vector capacity =
      path.factors_at(discretization.space, equation.time, discretization.blocks(point, blocks)).front();
  const double *predictor = discretization.block(equation.predictor, block());
  const double *rate = discretization.block(equation.derivative, block());
  for (std::size_t i = 0; i < iterate.size(); ++i)
    discretization.block(offsets, block())[i] =
        enthalpy_rate[i] - capacity[i] * (rate[i] + equation.a * (iterate[i] - predictor[i]));
}

/// Newton's method, within a bracket that bisection narrows. The enthalpy rises with the field.
bool EnthalpyForm::invert(const Discretization &discretization, const StepEquation<Vector> &equation,
                          const Vector &change, Vector guess) {
  const std::size_t n = iterate.size();
  std::vector<Range> brackets(n, {-Range().lowest, Range().lowest});
  Vector missing = change;
  for (int iteration = 0; iteration < max_iterations && guess != iterate; ++iteration) {
    // Newton's method alone may leap to and fro across a peak.
    const bool must_bisect = iteration > newton_iterations && iteration % 2 == 0;
    for (std::size_t i = 0; i < n; ++i) {
      Range &bracket = brackets[i];
      (missing[i] > 0 ? bracket.lowest : bracket.highest) = iterate[i];
      // A longer move might pass over a peak unseen.
      guess[i] = std::clamp(guess[i], iterate[i] - width, iterate[i] + width);
      const bool is_inside = bracket.lowest < guess[i] && guess[i] < bracket.highest;
      if (guess[i] != iterate[i] && std::isfinite(bracket.width()) && (must_bisect || !is_inside))
        guess[i] = bracket.lowest + bracket.width() / 2;
    }
    add_scaled(missing, -1, enthalpy_between(discretization, equation, iterate.data(), guess.data()),
               missing);
    iterate = guess;
    const Vector capacity = path.factors_at(discretization.space, equation.time,
                                            with_own(discretization, equation, iterate.data()))
                                .front();
    for (std::size_t i = 0; i < n; ++i)
      if (const double step = missing[i] / capacity[i];
          std::min(std::abs(step), brackets[i].width()) > rounding * (std::abs(iterate[i]) + width))
        guess[i] += step;
  }
  return guess == iterate;
}

double EnthalpyForm::update(const Discretization &discretization, const StepEquation<Vector> &equation,
                            const FormCoefficients &coefficients, const Vector &offsets, Vector &correction) {
  const std::size_t n = iterate.size();
  const Vector &capacity = coefficients.nodal[*coefficients.linearization.equations[block()].capacity].values;
  const double *predictor = discretization.block(equation.predictor, block());
  double *d = discretization.block(correction, block());
  Vector solved(n), change(n), guess(n);
  for (std::size_t i = 0; i < n; ++i) {
    solved[i] = predictor[i] + d[i];
    const double taken =
        capacity[i] * (discretization.block(equation.derivative, block())[i] + equation.a * d[i]) +
        discretization.block(offsets, block())[i];
    change[i] = (taken - enthalpy_rate[i]) / equation.a;
  }
  // A field that only begins to move has no range yet.
  if (const double reached =
          PathIntegral::widths_of(discretization.space, {iterate.data()}, {solved.data()})[0];
      std::exchange(is_first_update, false) && reached > max_iterations / 4. * width)
    width = reached;
  // A Dirichlet value stays as it is, whatever enthalpy it takes.
  for (const int node : discretization.dirichlet_nodes(coefficients.linearization.form.equations[block()])) {
    iterate[node] = solved[node];
    change[node] = 0;
  }
  for (std::size_t i = 0; i < n; ++i)
    guess[i] = iterate[i] + change[i] / capacity[i];
  const bool has_inverse = invert(discretization, equation, change, guess);
  add_scaled(enthalpy_rate, equation.a, change, enthalpy_rate);

  double largest = has_inverse ? 0 : std::numeric_limits<double>::infinity();
  for (std::size_t i = 0; i < n; ++i) {
    largest = std::max(largest, std::abs(iterate[i] - solved[i]));
    d[i] = iterate[i] - predictor[i];
  }
  return parallel::max(largest);
}

} // namespace phasefield
