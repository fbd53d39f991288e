#include <phasefield/data/snapshot.h>

#include <algorithm>
#include <utility>

namespace phasefield {
namespace {

double squared_distance(const Box &box, const Point &point) {
  Point gap{};
  for (int d = 0; d < 3; ++d)
    gap[d] = point[d] - std::min(std::max(point[d], box.lower[d]), box.upper[d]);
  return dot(gap, gap);
}

} // namespace

struct Snapshot::Center {
  Point position;
  std::size_t cell;
};

struct Snapshot::Search {
  Point point;
  LagrangeCell::Projection nearest;
  std::size_t cell;
  bool is_done;
};

Snapshot::Snapshot(std::vector<LagrangeCell> all_cells) : cells(std::move(all_cells)), nodes(1) {
  std::vector<Center> centers(cells.size());
  for (std::size_t cell = 0; cell < cells.size(); ++cell) {
    centers[cell].cell = cell;
    add_multiple(centers[cell].position, 0.5, cells[cell].bounds().lower);
    add_multiple(centers[cell].position, 0.5, cells[cell].bounds().upper);
  }
  nodes.reserve(2 * cells.size());
  build(0, centers.data(), centers.data() + centers.size());

  const int dimension = cells.front().dimension();
  is_surface = dimension == 2 && !is_planar(bounds());
  // The gap to a curved wall is set by the coarse mesh, however fine the cells, so we measure it by the
  // domain's width. A circle lies 3.8 % of its diameter outside its octagon.
  Point extents = difference(bounds().upper, bounds().lower);
  std::sort(extents.begin(), extents.end());
  reach = 0.04 * extents[3 - dimension];
}

void Snapshot::build(std::size_t node, Center *begin, Center *end) {
  if (end - begin == 1) {
    nodes[node] = {cells[begin->cell].bounds(), begin->cell, true};
    return;
  }
  Box spread = empty_box();
  std::for_each(begin, end, [&](const Center &center) { extend(spread, center.position); });
  const Point extents = difference(spread.upper, spread.lower);
  const auto axis = std::max_element(extents.begin(), extents.end()) - extents.begin();
  Center *middle = begin + (end - begin) / 2;
  // Ties go by the other coordinates, which keeps the halves of a regular grid compact.
  std::nth_element(begin, middle, end, [&](const Center &a, const Center &b) {
    return a.position[axis] != b.position[axis] ? a.position[axis] < b.position[axis]
                                                : a.position < b.position;
  });

  const std::size_t child = nodes.size();
  nodes.resize(child + 2);
  build(child, begin, middle);
  build(child + 1, middle, end);
  nodes[node] = {nodes[child].box, child, false};
  extend(nodes[node].box, nodes[child + 1].box.lower);
  extend(nodes[node].box, nodes[child + 1].box.upper);
}

void Snapshot::try_cell(std::size_t cell, Search &search) const {
  const LagrangeCell::Projection found = cells[cell].project(search.point);
  if (!(found.distance < search.nearest.distance))
    return;
  search.nearest = found;
  search.cell = cell;
  // Two meshes of one surface never quite coincide, so there it is enough to lie just over the cell.
  const Point &at = found.reference;
  const bool is_over = is_surface && at[0] > 0 && at[0] < 1 && at[1] > 0 && at[1] < 1;
  search.is_done = found.distance <=
                   (is_over ? 1e-3 : 1e-14) * diagonal(cells[cell].bounds()) + 1e-15 * length(search.point);
}

void Snapshot::descend(const Node &node, Search &search) const {
  if (node.is_leaf) {
    try_cell(node.index, search);
    return;
  }
  const std::array<double, 2> gaps{squared_distance(nodes[node.index].box, search.point),
                                   squared_distance(nodes[node.index + 1].box, search.point)};
  const int nearer = gaps[1] < gaps[0] ? 1 : 0;
  for (const int child : {nearer, 1 - nearer})
    if (!search.is_done && gaps[child] < search.nearest.distance * search.nearest.distance)
      descend(nodes[node.index + child], search);
}

std::optional<double> Snapshot::value(const Point &point, std::size_t &last_cell) const {
  Search search{point, {{}, reach}, cells.size(), false};
  if (squared_distance(cells[last_cell].bounds(), point) == 0)
    try_cell(last_cell, search);
  if (!search.is_done)
    descend(nodes.front(), search);
  if (search.cell == cells.size())
    return std::nullopt;
  last_cell = search.cell;
  return cells[last_cell].value(search.nearest.reference);
}

} // namespace phasefield
