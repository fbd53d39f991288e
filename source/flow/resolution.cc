#include <phasefield/flow/resolution.h>

#include <phasefield/base/parallel.h>

namespace phasefield {

double coarse_cell_size(const Domain &domain) {
  Vector sizes;
  for (std::uint32_t tree = 0; tree < domain.trees.size(); ++tree) {
    double longest = 0;
    for (int d = 0; d < domain.dimension; ++d) {
      Point from{0.5, 0.5, 0.5};
      Point to = from;
      from[d] = 0.25;
      to[d] = 0.75;
      longest = std::max(longest, 2 * length(difference(domain.position({tree, 0, {}}, to),
                                                        domain.position({tree, 0, {}}, from))));
    }
    sizes.push_back(longest);
  }
  std::nth_element(sizes.begin(), sizes.begin() + sizes.size() / 2, sizes.end());
  return sizes[sizes.size() / 2];
}

std::optional<Phases> phases_of(const Discretization &mesh, double time, const Vector &state,
                                const std::vector<Range> &ranges, std::size_t field) {
  const Range &range = ranges[field];
  const double *u = mesh.field(state, field);
  const std::size_t node = std::find(u, u + mesh.n_nodes(), range.highest) - u;
  const int holder =
      static_cast<int>(parallel::min(node < mesh.n_nodes() ? parallel::rank() : parallel::n_ranks()));
  Vector values(mesh.model.fields.size() + 3);
  for (std::size_t k = 0; k < values.size() && parallel::rank() == holder; ++k)
    values[k] = k < 3 ? mesh.space.coordinates()[k][node] : mesh.field(state, k - 3)[node];
  parallel::sum(values);
  const auto search = [&] {
    return find_phases(mesh.model, field, range.lowest, range.highest, {values.begin() + 3, values.end()},
                       {values[0], values[1], values[2]}, time);
  };
  if (const auto found = search())
    return found;
  for (std::size_t f = 0; f < mesh.model.fields.size(); ++f)
    if (const Range &other = ranges[f]; mesh.model.fields[f].is_conserved)
      values[3 + f] = (other.lowest + other.highest) / 2;
  return search();
}

} // namespace phasefield
