#include <phasefield/grains/grain_pattern.h>

#include <phasefield/base/errors.h>
#include <phasefield/base/text.h>
#include <phasefield/data/array_data.h>

#include <iomanip>

namespace phasefield {
namespace {

/// Every rank keeps a distance for each voxel and field.
constexpr double most_distances = 1e9;
constexpr std::size_t most_grains = 100'000;
constexpr double largest_label = 2e9;

ArrayData read_labels(const std::filesystem::path &file) {
  Array array = read_array(file, "grain");
  if (array.has_colour)
    throw InputError(
        "it is in colour, and a colour is no label. Save the labels as a grey picture, or as .npy.");
  array.white = 1;
  return ArrayData(std::move(array));
}

LabelGrid empty_grid(const ArrayData &data, const DomainExtent &extent, int n_fields) {
  const Array &array = data.voxels();
  if (static_cast<double>(array.size()) * n_fields > most_distances)
    throw InputError(text("its ", array.size(), " labels times ", n_fields, " fields pass the limit of ",
                          most_distances, ". Save it at a lower resolution."));
  LabelGrid::Index shape{};
  std::array<bool, 3> periodic{};
  for (int d = 0; d < 3; ++d) {
    shape[d] = static_cast<int>(array.shape[d]);
    const double side = data.filled_box().upper[d] - data.filled_box().lower[d];
    // A map that is larger than the domain is cut by it.
    periodic[d] = extent.periodic[d] &&
                  side - (extent.bounds.upper[d] - extent.bounds.lower[d]) < 1.5 * side / shape[d];
  }
  return {shape, data.filled_box(), periodic};
}

class GrainMap final : public GrainPattern {
public:
  GrainMap(const GrainParameters &parameters, const ArrayData &data, const DomainExtent &extent)
      : GrainPattern(parameters), grid(empty_grid(data, extent, n_fields)) {
    number_grains(data.voxels());
    for (std::size_t grain = 0; grain < numbers.size(); ++grain)
      owners.push_back(static_cast<int>(grain) % n_fields);
    graph = grid.graph(numbers.size());
    graph->improve(n_fields, 0, 1, owners);
    graph->spread(n_fields, owners);
    for (int field = 0; field < n_fields; ++field) {
      std::vector<bool> is_own(owners.size());
      std::transform(owners.begin(), owners.end(), is_own.begin(), [&](int owner) { return owner == field; });
      distances.push_back(grid.signed_distances(is_own));
    }
  }

  double signed_distance(int field, const Point &point) const override {
    return grid.interpolate(distances[field], point);
  }

  std::optional<long long> number_at(int field, const Point &point) const override {
    const int grain = grid.label_at(point);
    return grain != LabelGrid::none && owners[grain] == field ? std::optional(numbers[grain]) : std::nullopt;
  }

  long long largest_number() const override { return numbers.back(); }

  /// The labels, in increasing order.
  std::vector<int> numbers;

private:
  void number_grains(const Array &array) {
    std::set<int> distinct;
    grid.for_each_voxel([&](const LabelGrid::Index &index) {
      const double label =
          array.at(index[0], array.is_picture ? grid.shape[1] - 1 - index[1] : index[1], index[2]) /
          array.count_size;
      if (label != std::floor(label) || label > largest_label)
        throw InputError(text("it holds the value ", std::setprecision(12), label,
                              ", and a label must be a whole number up to 2e9. Number the grains."));
      if (label >= 0)
        distinct.insert(grid.labels[grid.place_of(index)] = static_cast<int>(label));
    });
    if (distinct.empty())
      throw InputError("all its labels are negative, which means no grain. Number the grains from 0 or 1.");
    if (distinct.size() > most_grains)
      throw InputError(text("it has ", distinct.size(), " different labels, and the limit is ", most_grains,
                            ". Give all the voxels of a grain one label."));
    numbers.assign(distinct.begin(), distinct.end());
    for (int &label : grid.labels)
      if (label != LabelGrid::none)
        label = static_cast<int>(std::lower_bound(numbers.begin(), numbers.end(), label) - numbers.begin());
  }

  LabelGrid grid;
  /// By field.
  std::vector<std::vector<float>> distances;
};

} // namespace

std::unique_ptr<GrainPattern> read_grain_map(const GrainParameters &parameters, const DomainExtent &extent) {
  try {
    ArrayData data = read_labels(parameters.map);
    Remarks remarks = data.place(extent.bounds, extent.n_coordinates, {});
    auto map = std::make_unique<GrainMap>(parameters, data, extent);
    remarks.description = text(data.voxels().kind, " with ", map->numbers.size(), " labels from ",
                               map->numbers.front(), " to ", map->numbers.back());
    map->remarks = remarks.about(text("Grain map (", parameters.map.filename().string(), ")"));
    return map;
  } catch (const InputError &error) {
    throw InputError(text(parameters.map_key.location(), ": ", parameters.map.string(), ": ", error.what()));
  }
}

} // namespace phasefield
