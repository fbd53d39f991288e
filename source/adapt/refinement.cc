#include <phasefield/adapt/refinement.h>

#include <phasefield/adapt/error_indicator.h>
#include <phasefield/base/parallel.h>

namespace phasefield {
namespace {

/// A remesh refines above the threshold, and is forced only at this many times it, which spaces remeshes out.
constexpr double forcing_excess = 3;
/// A parent must be expected this far below the threshold.
constexpr double coarsening_margin = 1.5;
/// The indicator looks after a perturbation that is larger than this share of its field's scale.
constexpr double unseen_share = 0.01;

/// Makes the indicator infinite in each cell that has a node with a positive mark.
void force_refinement(const Space &space, const Vector &marks, Vector &indicators) {
  const NodeMap &nodes = space.nodes();
  const Vector ghosted = nodes.with_ghosts(marks.data());
  for (std::size_t c = 0; c < indicators.size(); ++c)
    for (int i = 0; i < space.reference().n_nodes; ++i)
      if (const int index = nodes.indices_of(c)[i]; !nodes.is_hanging(index) && ghosted[index] > 0)
        indicators[c] = std::numeric_limits<double>::infinity();
}

bool needs_refinement(const Space &space, const Vector &indicators, unsigned finest) {
  bool found = false;
  for (std::size_t c = 0; c < indicators.size(); ++c)
    found = found || (indicators[c] > forcing_excess && space.cells()[c].level < finest);
  return parallel::any(found);
}

} // namespace

std::vector<unsigned> without_coarsening(const Space &space, std::vector<unsigned> levels) {
  for (std::size_t c = 0; c < levels.size(); ++c)
    levels[c] = std::max(levels[c], space.cells()[c].level);
  return levels;
}

AdaptivityParameters::AdaptivityParameters(Parameters &input, const Model &model) {
  extra_key = input.get("Adaptivity", "Extra refinements", "0",
                        "How many more times than Mesh/Refinements a cell may be halved where the solution "
                        "needs it. With 0 the mesh is fixed.");
  extra_refinements = extra_key.integer(0, 100);
  strictness = input
                   .get("Adaptivity", "Strictness", "1",
                        "A factor that divides the error which a cell may have before it is refined. A value "
                        "of 10 is strict.")
                   .positive();
  const Value region =
      input.get("Adaptivity", "Keep fine", "",
                "A formula of position, time and the fields, such as `x < 10`. Cells where it "
                "is positive take the finest level.");
  if (region.given())
    fine_region = region.formula(region.text(), model.state_variables());
}

// The error of a cell is the first mode that it lacks, which is about the indicator to the power (p + 1) / p.
RefinementCriterion::RefinementCriterion(const Model &model, const AdaptivityParameters &parameters,
                                         unsigned coarsest_level, int degree)
    : coarsest(coarsest_level), finest(coarsest_level + parameters.extra_refinements),
      threshold(std::pow(1e-4 / parameters.strictness, degree / (degree + 1.))), held_walls(model),
      least_rate(1 / parameters.duration), materials(model) {
  if (parameters.extra_refinements > 0)
    stability.emplace(model);
  if (model.elasticity)
    displacement_scales.emplace(model);
  if (!parameters.fine_region.is_zero())
    fine_region = Formulas({parameters.fine_region}, model.field_names());
}

Vector RefinementCriterion::indicators(const Discretization &discretization, const FieldScales &scales,
                                       double time, const Vector &state, unsigned skipped_level) const {
  const std::vector<Range> ranges = field_ranges(discretization, state);
  Vector sizes(ranges.size());
  for (std::size_t f = 0; f < sizes.size(); ++f)
    sizes[f] = scales.of(f, ranges[f]);
  std::vector<const double *> arrays = discretization.fields(state);
  const std::vector<Vector> patterns = materials.evaluate(discretization.space.coordinates(), time, arrays);
  if (displacement_scales)
    displacement_scales->append(discretization, time, state, arrays, sizes);
  Vector result = cell_error_indicators(discretization.space, arrays, sizes, skipped_level);
  for (std::size_t k = 0; k < patterns.size(); ++k) {
    const double size = block_ranges(discretization, {patterns[k].data()})[0].magnitude();
    materials.raise(k, discretization.space,
                    cell_error_indicators(discretization.space, {patterns[k].data()}, {size}, skipped_level),
                    result);
  }
  for (double &value : result)
    value /= threshold;
  for (double &size : sizes)
    size *= unseen_share;
  for (const auto &unstable : stability->unstable_cells(discretization, time, state, sizes, least_rate))
    result[unstable.cell] = std::numeric_limits<double>::infinity();
  if (!fine_region && !held_walls.has_constraints())
    return result;

  Vector marks(discretization.n_nodes());
  if (fine_region)
    fine_region->evaluate(discretization.space.coordinates(), time, discretization.fields(state),
                          {marks.data()});
  held_walls.mark_constraints(discretization, marks);
  force_refinement(discretization.space, marks, result);
  return result;
}

void RefinementCriterion::add_jumps(const Discretization &discretization, const FieldScales &scales,
                                    double time, const Vector &state, Vector &indicators) const {
  Vector marks(discretization.n_nodes());
  held_walls.mark_constraints(discretization, marks);
  held_walls.mark_jumps(discretization, scales, threshold, time, state, marks);
  force_refinement(discretization.space, marks, indicators);
}

bool RefinementCriterion::is_too_coarse(const Discretization &discretization, const FieldScales &scales,
                                        double time, const Vector &state) const {
  return needs_refinement(discretization.space, indicators(discretization, scales, time, state, finest),
                          finest);
}

std::optional<std::vector<unsigned>>
RefinementCriterion::levels_for_jumps(const Discretization &discretization, const FieldScales &scales,
                                      double time, const Vector &state) const {
  const Space &space = discretization.space;
  Vector values(space.cells().size());
  add_jumps(discretization, scales, time, state, values);
  if (!needs_refinement(space, values, finest))
    return {};
  return without_coarsening(space, levels_for(space, values, 2));
}

std::vector<unsigned> RefinementCriterion::levels_for(const Space &space, const Vector &values,
                                                      unsigned longest_jump) const {
  const double gain = 1 << space.reference().degree;
  std::vector<unsigned> wanted(values.size());
  std::vector<unsigned> spreading(values.size());
  for (std::size_t c = 0; c < values.size(); ++c) {
    const unsigned level = space.cells()[c].level;
    unsigned jump = 0;
    for (double value = values[c]; value > 1 && jump < longest_jump; value /= gain)
      ++jump;
    const bool may_coarsen = level > coarsest && values[c] * gain * coarsening_margin < 1;
    wanted[c] = may_coarsen ? level - 1 : std::min(level + jump, finest);
    // A cell that does not need its level still holds its neighbours within one of it. deal.II would
    // otherwise decide that, and its decision depends on the partition.
    spreading[c] = values[c] * gain > forcing_excess ? wanted[c] : std::max(level, 1U) - 1;
  }
  return raised_by_neighbours(space, wanted, spreading);
}

std::vector<unsigned> RefinementCriterion::levels(const Discretization &discretization,
                                                  const FieldScales &scales, double time,
                                                  const std::vector<const Vector *> &states) const {
  Vector largest(discretization.space.cells().size());
  for (const Vector *state : states) {
    const Vector values = indicators(discretization, scales, time, *state, finest + 1);
    for (std::size_t c = 0; c < values.size(); ++c)
      largest[c] = std::max(largest[c], values[c]);
  }
  return levels_for(discretization.space, largest, 2);
}

std::vector<unsigned> RefinementCriterion::initial_levels(const Discretization &discretization,
                                                          FieldScales &scales, const InitialState &initial,
                                                          const Vector &state, ProbedCells &known) const {
  scales.observe(field_ranges(discretization, state));
  Vector values = indicators(discretization, scales, 0, state, finest + 1);
  add_jumps(discretization, scales, 0, state, values);
  std::vector<bool> looks_smooth(values.size());
  for (std::size_t c = 0; c < values.size(); ++c)
    looks_smooth[c] = values[c] <= 1 && discretization.space.cells()[c].level < finest;
  const Probe probe = probe_initial_state(discretization, initial, materials, state, fine_region,
                                          looks_smooth, finest, known);
  const std::size_t n_fields = discretization.layout.n_fields();
  scales.observe({probe.ranges.begin(), probe.ranges.begin() + n_fields});
  Vector misses(values.size());
  for (std::size_t f = 0; f < probe.ranges.size(); ++f) {
    const double size = f < n_fields ? scales.of(f) : probe.ranges[f].magnitude();
    Vector shares = probe.misses[f];
    for (double &share : shares)
      share = share > 0 ? share / size : 0;
    if (f >= n_fields)
      materials.raise(f - n_fields, discretization.space, shares, misses);
    else
      for (std::size_t c = 0; c < values.size(); ++c)
        misses[c] = std::max(misses[c], shares[c]);
  }
  for (std::size_t c = 0; c < values.size(); ++c)
    if (probe.is_in_region[c] || misses[c] > forcing_excess * threshold)
      values[c] = forcing_excess;
  return without_coarsening(discretization.space, levels_for(discretization.space, values, 1));
}

} // namespace phasefield
