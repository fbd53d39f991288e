#include <phasefield/equation/look_ahead.h>

#include <phasefield/model/data_functions.h>
#include <phasefield/model/elasticity.h>
#include <phasefield/model/random_field.h>

#include <deque>

namespace phasefield {
namespace {

/// A part may pass its values at the ends by this share of their size, as a sine does at its crest.
constexpr double allowed_overshoot = 0.1;
/// Bounds that stay too wide end the search after so many pieces. A true pulse needs few for each halving.
constexpr int max_pieces = 400;
/// A formula's size is its largest at so many times of the run, so a ripple that has died out is left alone.
constexpr int n_size_samples = 16;
/// A random field that changes each formula by less than this share has been switched off.
constexpr double unnoticed_randomness = 1e-12;

std::vector<Expression> formulas_of_time(const Linearization &linearization, const Elasticity *elasticity) {
  std::vector<Expression> formulas;
  const auto add = [&](const Expression &formula) {
    if (formula.depends_on("t"))
      formulas.push_back(formula);
  };
  for (const Linearization::Coefficient &coefficient : linearization.coefficients) {
    add(coefficient.formula);
    for (const auto &[boundary, formula] : coefficient.on_boundary)
      add(formula);
  }
  for (const Linearization::Equation &equation : linearization.equations)
    for (const Linearization::CellTerm &term : equation.cell_terms)
      std::for_each(term.integrand.begin(), term.integrand.end(), add);
  for (const Functional &mean : linearization.form.means)
    add(mean.formula);
  for (const WeakForm::Equation &equation : linearization.form.equations)
    for (const BoundaryData::Entry &entry : equation.dirichlet_entries())
      add(entry.formula);
  // The form lacks these if the strain drives no field.
  if (elasticity && !linearization.form.solves_displacement())
    for (const Expression &formula : elasticity->formulas())
      add(formula);
  // Or each peak of the noise in a log would end a step.
  return without_noise(formulas);
}

std::vector<Expression> with_random_fields(std::vector<Expression> formulas, std::vector<double> &durations) {
  for (const auto &[function, arguments] : external_calls(formulas))
    if (const auto *random = dynamic_cast<const RandomField *>(function.get());
        random != nullptr && std::isfinite(random->duration())) {
      formulas.push_back(call(function, arguments));
      durations.push_back(random->duration());
    }
  return formulas;
}

std::vector<std::string> input_names(const FieldLayout &layout) {
  std::vector<std::string> names{"t", "x", "y", "z"};
  for (std::size_t f = 0; f < layout.n_fields(); ++f)
    names.push_back(layout.blocks()[layout.block_of(f)].name);
  return names;
}

/// How far the ends of one interval are from those of another.
double distance(const Interval &a, const Interval &b) {
  const auto gap = [](double x, double y) { return x == y ? 0 : std::abs(x - y); };
  return std::max(gap(a.lowest, b.lowest), gap(a.highest, b.highest));
}

} // namespace

LookAhead::LookAhead(const Model &model, const Linearization &linearization, double duration)
    : LookAhead(formulas_of_time(linearization, model.elasticity.get()), linearization.form.layout,
                duration) {}

LookAhead::LookAhead(std::vector<Expression> formulas, const FieldLayout &layout, double duration)
    : n_formulas(formulas.size()),
      program(with_random_fields(std::move(formulas), random_durations), input_names(layout)),
      duration(duration) {}

std::optional<double> LookAhead::find_renewal(const Interval &times, std::vector<Interval> inputs) const {
  const std::vector<std::size_t> &outputs = program.outputs();
  for (std::size_t k = 0; k < random_durations.size(); ++k) {
    const double span = random_durations[k];
    const auto acts_before = [&](double time) {
      inputs[0] = {times.lowest, time};
      const std::vector<bool> is_reached =
          program.reach_of(outputs[n_formulas + k], program.evaluate(inputs), unnoticed_randomness);
      return std::any_of(outputs.begin(), outputs.begin() + n_formulas,
                         [&](std::size_t output) { return is_reached[output]; });
    };
    // The slack lets a step pass that ends at the time found here.
    Interval start{times.lowest, times.highest - 1.001 * span};
    if (start.highest <= start.lowest || !acts_before(start.highest))
      continue;
    for (int n = 0; n < 60 && start.highest - start.lowest > span / 1000; ++n) {
      const double middle = (start.lowest + start.highest) / 2;
      (acts_before(middle) ? start.highest : start.lowest) = middle;
    }
    return start.lowest + span;
  }
  return {};
}

std::optional<double> LookAhead::find_excursion(double from, double to, const Box &bounds,
                                                const std::vector<Range> &fields, double share) const {
  if (program.outputs().empty())
    return {};
  std::vector<Interval> inputs(1);
  for (int d = 0; d < 3; ++d)
    inputs.push_back({bounds.lower[d], bounds.upper[d]});
  for (const Range &range : fields)
    inputs.push_back({range.lowest, range.highest});
  const auto during = [&](const Interval &times, const std::vector<Interval> *limits = nullptr) {
    inputs[0] = times;
    return program.evaluate(inputs, limits);
  };

  // Either end may be a breakpoint, past which a formula is on another branch.
  const double margin = 1e-13 * to;
  const Interval whole{from + margin, to - margin};
  if (const std::optional<double> renewal = find_renewal(whole, inputs))
    return renewal;
  std::vector<Interval> limits = during({whole.lowest, whole.lowest});
  const std::vector<Interval> at_end = during({whole.highest, whole.highest});
  for (std::size_t p = 0; p < limits.size(); ++p) {
    const Interval ends = limits[p].hull(at_end[p]);
    const double overshoot = allowed_overshoot * ends.magnitude();
    limits[p] =
        std::isfinite(overshoot) ? Interval{ends.lowest - overshoot, ends.highest + overshoot} : Interval();
  }

  std::vector<std::vector<Interval>> samples;
  const auto has_excursion = [&](const Interval &times) {
    const std::vector<Interval> free = during(times);
    const std::vector<Interval> held = during(times, &limits);
    for (const std::size_t output : program.outputs()) {
      // Where a bound is infinite, the effect on the formula is unknown, and any part decides.
      if (!std::isfinite(held[output].magnitude()) &&
          !std::equal(free.begin(), free.end(), held.begin(),
                      [](const Interval &a, const Interval &b) { return distance(a, b) == 0; }))
        return true;
      const double effect = distance(free[output], held[output]);
      if (effect <= share * held[output].magnitude())
        continue;
      for (int k = static_cast<int>(samples.size()); k < n_size_samples; ++k)
        samples.push_back(during({k * duration / n_size_samples, k * duration / n_size_samples}));
      if (std::none_of(samples.begin(), samples.end(), [&](const std::vector<Interval> &sample) {
            return effect <= share * sample[output].magnitude() && std::isfinite(sample[output].magnitude());
          }))
        return true;
    }
    return false;
  };

  std::deque<Interval> pieces{whole};
  for (int n = 0; n < max_pieces && !pieces.empty(); ++n, pieces.pop_front()) {
    const Interval piece = pieces.front();
    if (piece.highest - piece.lowest < 100 * margin || !has_excursion(piece))
      continue;
    const double middle = (piece.lowest + piece.highest) / 2;
    if (has_excursion({middle, middle}))
      return middle;
    pieces.insert(pieces.end(), {{piece.lowest, middle}, {middle, piece.highest}});
  }
  return {};
}

} // namespace phasefield
