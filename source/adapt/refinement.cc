#include <phasefield/adapt/refinement.h>

#include <phasefield/adapt/error_indicator.h>
#include <phasefield/adapt/probing.h>
#include <phasefield/base/parallel.h>

namespace phasefield {
namespace {

/// A remesh refines above the threshold, and is forced only at this many times it, which spaces remeshes out.
constexpr double forcing_excess = 3;
/// A parent must be expected this far below the threshold.
constexpr double coarsening_margin = 1.5;
/// The indicator looks after a perturbation that is larger than this share of its field's scale.
constexpr double unseen_share = 0.01;

} // namespace

AdaptivityParameters::AdaptivityParameters(Parameters &input, const Model &model) {
  extra_key = input.get("Adaptivity", "Extra refinements", "0",
                        "The levels above Mesh/Refinements that cells may take; 0 is a fixed mesh.");
  extra_refinements = extra_key.integer(0, 100);
  strictness = input
                   .get("Adaptivity", "Strictness", "1",
                        "Divides the error that a cell may have before it is refined; 10 is strict.")
                   .positive();
  const Value region =
      input.get("Adaptivity", "Keep fine", "",
                "A formula of position, time and the fields, such as `x < 10`. Cells where it "
                "is positive take the finest level.");
  if (region.given())
    fine_region = restricted_formula(region, region.text(), model.state_variables());
}

// The error of a cell is the first mode that it lacks, which is about the indicator to the power (p + 1) / p.
RefinementCriterion::RefinementCriterion(const Model &model, const AdaptivityParameters &parameters,
                                         unsigned coarsest_level, int degree)
    : coarsest(coarsest_level), finest(coarsest_level + parameters.extra_refinements),
      threshold(std::pow(1e-4 / parameters.strictness, degree / (degree + 1.))),
      least_rate(1 / parameters.duration) {
  if (parameters.extra_refinements > 0)
    stability.emplace(model);
  if (!parameters.fine_region.is_zero())
    fine_region = Formulas({parameters.fine_region}, model.field_names());
}

Vector RefinementCriterion::indicators(const Discretization &discretization, const FieldScales &scales,
                                       double time, const Vector &state, unsigned skipped_level) const {
  const std::vector<Range> ranges = field_ranges(discretization, state);
  Vector sizes(ranges.size());
  for (std::size_t f = 0; f < sizes.size(); ++f)
    sizes[f] = scales.of(f, ranges[f]);
  Vector result =
      cell_error_indicators(discretization.space, discretization.fields(state), sizes, skipped_level);
  for (double &value : result)
    value /= threshold;
  for (double &size : sizes)
    size *= unseen_share;
  for (const auto &unstable : stability->unstable_cells(discretization, time, state, sizes, least_rate))
    result[unstable.cell] = std::numeric_limits<double>::infinity();
  if (!fine_region)
    return result;

  const NodeMap &nodes = discretization.space.nodes();
  Vector inside(discretization.n_nodes());
  fine_region->evaluate(discretization.space.coordinates(), time, discretization.fields(state),
                        {inside.data()});
  inside = nodes.with_ghosts(inside.data());
  for (std::size_t c = 0; c < result.size(); ++c)
    for (int i = 0; i < discretization.space.reference().n_nodes; ++i)
      if (const int index = nodes.indices_of(c)[i]; !nodes.is_hanging(index) && inside[index] > 0)
        result[c] = std::numeric_limits<double>::infinity();
  return result;
}

bool RefinementCriterion::is_too_coarse(const Discretization &discretization, const FieldScales &scales,
                                        double time, const Vector &state) const {
  const Vector values = indicators(discretization, scales, time, state, finest);
  bool found = false;
  for (std::size_t c = 0; c < values.size(); ++c)
    found = found || (values[c] > forcing_excess && discretization.space.cells()[c].level < finest);
  return parallel::any(found);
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
                                                          const Vector &state) const {
  scales.observe(field_ranges(discretization, state));
  Vector values = indicators(discretization, scales, 0, state, finest + 1);
  std::vector<bool> looks_smooth(values.size());
  for (std::size_t c = 0; c < values.size(); ++c)
    looks_smooth[c] = values[c] <= 1 && discretization.space.cells()[c].level < finest;
  const Probe probe = probe_initial_state(discretization, initial, state, fine_region, looks_smooth, finest);
  scales.observe(probe.ranges);
  for (std::size_t c = 0; c < values.size(); ++c) {
    bool is_missed = probe.is_in_region[c];
    for (std::size_t f = 0; f < probe.ranges.size(); ++f)
      is_missed = is_missed || probe.misses[f][c] > forcing_excess * threshold * scales.of(f);
    if (is_missed)
      values[c] = forcing_excess;
  }
  std::vector<unsigned> wanted = levels_for(discretization.space, values, 1);
  for (std::size_t c = 0; c < wanted.size(); ++c)
    wanted[c] = std::max(wanted[c], discretization.space.cells()[c].level);
  return wanted;
}

} // namespace phasefield
