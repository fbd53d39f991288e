#include <phasefield/space/periodic_constraints.h>

#include <phasefield/base/disjoint_sets.h>
#include <phasefield/base/partitioner.h>
#include <phasefield/space/reference_cell.h>

namespace phasefield {
namespace {

using Dof = dealii::types::global_dof_index;
using Terms = std::vector<std::pair<Dof, double>>;

/// Collects relations between degrees of freedom, in any order and with any repeats, and turns them into
/// constraints without cycles.
///
/// Those at one position, up to periodic images, form a class. If a member hangs, all do. Otherwise all
/// follow the member with the lowest number. The 2:1 balance ensures that no node hangs on a hanging node.
class ConstraintBuilder {
public:
  explicit ConstraintBuilder(const dealii::IndexSet &relevant)
      : relevant(relevant), classes(relevant.n_elements()) {}

  void add(Dof dof, Terms terms) {
    if (terms.size() == 1)
      unite(dof, terms[0].first);
    else
      interpolations.emplace_back(dof, std::move(terms));
  }

  /// Collective.
  dealii::AffineConstraints<double> finish(const dealii::IndexSet &owned) {
    const std::vector<int> dofs(relevant.begin(), relevant.end());
    std::vector<const Terms *> interpolation_of_class(dofs.size());
    for (const auto &[dof, terms] : interpolations)
      if (const Terms *other =
              std::exchange(interpolation_of_class[classes.find(relevant.index_within_set(dof))], &terms))
        unite_by_weight(terms, *other);

    // A rank sees a whole class only on its own cells, so the owners say which member is the lowest.
    const Partitioner partitioner(
        owned.n_elements(), ghosts_among(dofs, owned.is_empty() ? 0 : *owned.begin(), owned.n_elements()));
    std::vector<int> lowest(dofs.size());
    for (std::size_t k = 0; k < dofs.size(); ++k)
      lowest[partitioner.local_index(dofs[k])] = dofs[classes.find(k)];
    partitioner.update_ghosts(lowest.data());

    dealii::AffineConstraints<double> result(relevant);
    for (std::size_t k = 0; k < dofs.size(); ++k) {
      const int leader = lowest[partitioner.local_index(dofs[k])];
      const Terms *terms = interpolation_of_class[classes.find(k)];
      if (terms || leader != dofs[k]) {
        result.add_line(dofs[k]);
        result.add_entries(dofs[k], terms ? *terms : Terms{{leader, 1.}});
      }
    }
    return result;
  }

private:
  void unite(Dof a, Dof b) { classes.unite(relevant.index_within_set(a), relevant.index_within_set(b)); }

  /// Two coarse cells that meet only along a periodic edge have no face on which to match their nodes. But
  /// the fine cells between them hang on both, and nodes at the same position have the same weight. Weights
  /// that come twice, as at the edge's midpoint, say nothing.
  void unite_by_weight(const Terms &first, const Terms &second) {
    for (const auto &[dof, weight] : first) {
      const auto is_alike = [weight = weight](const auto &term) {
        return std::abs(term.second - weight) < 1e-10;
      };
      if (std::count_if(second.begin(), second.end(), is_alike) == 1)
        unite(dof, std::find_if(second.begin(), second.end(), is_alike)->first);
    }
  }

  const dealii::IndexSet &relevant;
  DisjointSets classes;
  std::vector<std::pair<Dof, Terms>> interpolations;
};

/// Walks down the two trees that meet at a face, and ties the nodes of each cell to the neighbour that is as
/// large or larger.
template <int dim, int spacedim>
class FaceMatcher {
  using CellIterator = typename DealiiElements<dim, spacedim>::CellIterator;
  static constexpr int n_corners = 1 << (dim - 1);

public:
  FaceMatcher(const DealiiElements<dim, spacedim> &elements, ConstraintBuilder &builder)
      : elements(elements), builder(builder), reference(dim, elements.dof_handler.get_fe().degree) {
    for (const bool is_reversed : {false, true})
      for (int part = 0; part < 3; ++part) {
        std::vector<double> points = reference.lobatto.points;
        for (double &x : points) {
          x = part == whole ? x : (part + x) / 2;
          x = is_reversed ? 1 - x : x;
        }
        line_values[is_reversed][part] = reference.values_at(points);
      }
  }

  void match(const CellIterator &cell, int face, const CellIterator &other, const FaceNeighbor &neighbor) {
    if (cell->is_active()) {
      if (other->is_active())
        tie(cell, face, other, neighbor, {whole, whole});
      return;
    }
    for (int corner = 0; corner < n_corners; ++corner) {
      const CellIterator child = cell->child(face_corner_vertex(face, corner));
      if (other->has_children())
        match(child, face, other->child(face_corner_vertex(neighbor.face, neighbor.corners[corner])),
              neighbor);
      else if (child->is_active())
        tie(child, face, other, neighbor, {corner & 1, corner >> 1});
    }
  }

private:
  /// Beside the halves 0 and 1 of a line.
  static constexpr int whole = 2;
  /// Basis functions below this vanish at a point but for rounding.
  static constexpr double negligible = 1e-12;

  /// `parts` says, for each direction of our face, which part of the other's face it covers.
  void tie(const CellIterator &cell, int face, const CellIterator &other, const FaceNeighbor &neighbor,
           const std::array<int, 2> &parts) {
    if (cell->is_artificial() || other->is_artificial())
      return;
    const std::vector<Dof> ours = elements.lexicographic_dofs(cell);
    const std::vector<Dof> theirs = elements.lexicographic_dofs(other);
    const std::vector<int> their_nodes = nodes_on(neighbor.face);
    for (const int node : nodes_on(face)) {
      Terms terms;
      for (const int their_node : their_nodes) {
        double weight = 1;
        for (int a = 0; a < dim - 1; ++a) {
          // The direction of their face along which direction `a` of ours runs.
          const int b = (neighbor.corners[1 << a] ^ neighbor.corners[0]) / 2;
          weight *= line_values[neighbor.corners[0] >> b & 1][parts[a]](
              index_on_face(node, face, a), index_on_face(their_node, neighbor.face, b));
        }
        if (std::abs(weight) > negligible)
          terms.emplace_back(theirs[their_node], weight);
      }
      builder.add(ours[node], std::move(terms));
    }
  }

  std::vector<int> nodes_on(int face) const {
    std::vector<int> nodes;
    for (int node = 0; node < reference.n_nodes; ++node)
      if (reference.is_on_face(node, face))
        nodes.push_back(node);
    return nodes;
  }

  int index_on_face(int node, int face, int direction) const {
    return reference.index_along(node, direction < face / 2 ? direction : direction + 1);
  }

  const DealiiElements<dim, spacedim> &elements;
  ConstraintBuilder &builder;
  ReferenceCell reference;
  /// Their basis along a line at our nodes: by whether the line is reversed, and by the part.
  std::array<std::array<Matrix1D, 3>, 2> line_values;
};

} // namespace

template <int dim, int spacedim>
dealii::AffineConstraints<double> add_periodic_constraints(const DealiiElements<dim, spacedim> &elements,
                                                           const dealii::AffineConstraints<double> &hanging) {
  const std::vector<Tree> &trees = elements.forest.domain().trees;
  const auto root = [&](std::uint32_t tree) { return elements.iterator({tree, 0, {}}); };
  std::vector<std::pair<std::uint32_t, int>> open_faces;
  for (std::uint32_t tree = 0; tree < trees.size(); ++tree)
    for (int face = 0; face < 2 * dim; ++face)
      if (trees[tree].neighbors[face].exists() && root(tree)->at_boundary(face))
        open_faces.emplace_back(tree, face);
  if (open_faces.empty())
    return dealii::AffineConstraints<double>(hanging);

  ConstraintBuilder builder(elements.relevant_dofs);
  for (const auto &line : hanging.get_lines())
    builder.add(line.index, line.entries);
  FaceMatcher<dim, spacedim> matcher(elements, builder);
  for (const auto &[tree, face] : open_faces) {
    const FaceNeighbor &neighbor = trees[tree].neighbors[face];
    matcher.match(root(tree), face, root(neighbor.cell), neighbor);
  }
  return builder.finish(elements.dof_handler.locally_owned_dofs());
}

template dealii::AffineConstraints<double>
add_periodic_constraints(const DealiiElements<1, 1> &, const dealii::AffineConstraints<double> &);
template dealii::AffineConstraints<double>
add_periodic_constraints(const DealiiElements<2, 2> &, const dealii::AffineConstraints<double> &);
template dealii::AffineConstraints<double>
add_periodic_constraints(const DealiiElements<2, 3> &, const dealii::AffineConstraints<double> &);
template dealii::AffineConstraints<double>
add_periodic_constraints(const DealiiElements<3, 3> &, const dealii::AffineConstraints<double> &);

} // namespace phasefield
