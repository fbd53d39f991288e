#include <phasefield/adapt/error_indicator.h>

namespace phasefield {

ErrorIndicator::ErrorIndicator(const ReferenceCell &reference)
    : reference(reference), top_modes(2, reference.degree + 1) {
  for (int j = 0; j <= reference.degree; ++j) {
    top_modes(0, j) = reference.to_legendre(reference.degree, j);
    top_modes(1, j) = reference.degree > 1 ? reference.to_legendre(reference.degree - 1, j) : 0;
  }
  modes.resize(2 * reference.n_nodes / (reference.degree + 1));
}

void ErrorIndicator::measure(const std::vector<Batch> &values, double scale, Batch &largest_top,
                             Batch &largest_second) const {
  for (int d = 0; d < reference.dimension; ++d) {
    const int n_inner = reference.stride(d);
    const int n_outer = reference.stride(reference.dimension - 1 - d);
    apply_to_lines(top_modes, n_inner, n_outer, values.data(), modes.data());
    const Batch *mode = modes.data();
    for (int outer = 0; outer < n_outer; ++outer)
      for (Batch *largest : {&largest_top, &largest_second})
        for (int inner = 0; inner < n_inner; ++inner, ++mode) {
          const Batch size = (*mode < 0 ? -*mode : *mode) * (1 / scale);
          *largest = size > *largest ? size : *largest;
        }
  }
}

double ErrorIndicator::combined(double top, double second) const {
  const double p = reference.degree;
  return second > 3 * top ? std::max(top, 0.3 * std::pow(second, p / (p - 1))) : top;
}

Vector cell_error_indicators(const Space &space, const std::vector<const double *> &arrays,
                             const Vector &scales, unsigned skipped_level) {
  const std::vector<Cell> &cells = space.cells();
  std::vector<Vector> ghosted;
  ghosted.reserve(arrays.size());
  for (const double *array : arrays)
    ghosted.push_back(space.nodes().with_ghosts(array));
  const ErrorIndicator indicator(space.reference());
  Vector result(cells.size());
  std::vector<Batch> values(space.reference().n_nodes);
  for (std::size_t first = 0; first < cells.size(); first += batch_size) {
    const std::size_t n_lanes = std::min(batch_size, cells.size() - first);
    if (std::all_of(&cells[first], &cells[first] + n_lanes,
                    [&](const Cell &cell) { return cell.level == skipped_level; }))
      continue;
    Batch top{};
    Batch second{};
    for (std::size_t a = 0; a < arrays.size(); ++a)
      if (scales[a] > 0) {
        space.nodes().gather(first, ghosted[a], values.data());
        indicator.measure(values, scales[a], top, second);
      }
    for (std::size_t lane = 0; lane < n_lanes; ++lane)
      result[first + lane] = indicator.combined(top[lane], second[lane]);
  }
  return result;
}

std::vector<unsigned> raised_by_neighbours(const Space &space, std::vector<unsigned> levels,
                                           const std::vector<unsigned> &spreading) {
  const NodeMap &nodes = space.nodes();
  // A cell touches those that share one of the nodes which make up its values.
  const auto for_each_contact = [&](const auto &visit) {
    for (std::size_t c = 0; c < levels.size(); ++c)
      for (int i = 0; i < space.reference().n_nodes; ++i)
        nodes.for_each_node(nodes.indices_of(c)[i], [&](int node, double) { visit(c, node); });
  };
  Vector at_nodes(nodes.ghosted_size());
  for_each_contact(
      [&](std::size_t c, int node) { at_nodes[node] = std::max<double>(at_nodes[node], spreading[c]); });
  nodes.compress(at_nodes, Partitioner::Operation::max);
  at_nodes = nodes.with_ghosts(at_nodes.data());
  for_each_contact([&](std::size_t c, int node) {
    levels[c] = std::max(levels[c], static_cast<unsigned>(at_nodes[node]));
  });
  return levels;
}

} // namespace phasefield
