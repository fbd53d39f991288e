#pragma once

#include <phasefield/data/remarks.h>
#include <phasefield/grains/label_grid.h>
#include <phasefield/model/domain_extent.h>
#include <phasefield/model/grain_parameters.h>

#include <memory>
#include <optional>

namespace phasefield {

/// The grains at the start, shared out among the fields that use `voronoi`, so that those of one field lie
/// far apart. Here a field is known by its place among those. Every rank holds all of it.
class GrainPattern {
public:
  virtual ~GrainPattern() = default;

  /// To the edge of the field's grains, positive inside them.
  virtual double signed_distance(int field, const Point &) const = 0;
  /// Of the grain at a point, if the field holds it.
  virtual std::optional<long long> number_at(int field, const Point &) const = 0;
  virtual long long largest_number() const = 0;

  /// Whether no two grains of one field touch.
  bool is_separated() const { return graph->worst(owners) < 1; }
  /// More than it has: so many that the grains of each lie well apart.
  int fields_needed() const;

  /// On the file, if there is one.
  std::optional<Remarks> remarks;

protected:
  explicit GrainPattern(const GrainParameters &parameters)
      : n_fields(static_cast<int>(parameters.patterned.size())) {}

  int n_fields;
  std::optional<GrainGraph> graph;
  GrainGraph::Colours owners;
};

/// Grains that are numbered from 1, with seeded centres in the domain's box.
std::unique_ptr<GrainPattern> make_voronoi_grains(const GrainParameters &, std::uint64_t seed,
                                                  const DomainExtent &);
/// Grains that are numbered by their labels. Throws InputError.
std::unique_ptr<GrainPattern> read_grain_map(const GrainParameters &, const DomainExtent &);

inline int GrainPattern::fields_needed() const {
  constexpr double least_gap = 0.35;
  return graph->colours_needed(n_fields + 1, 1 / (1 + least_gap), owners);
}

} // namespace phasefield
