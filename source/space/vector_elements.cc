#include <phasefield/space/vector_elements.h>

#include <phasefield/space/dealii_elements.h>

#include <deal.II/base/quadrature_lib.h>
#include <deal.II/fe/fe_system.h>
#include <deal.II/fe/fe_values.h>

namespace phasefield {
namespace {

/// Beside the diagonal, an entry this small is a zero that was rounded.
constexpr double negligible = 1e-14;
/// The same for a basis function's value or derivative at a point, beside the largest there.
constexpr double negligible_shape = 1e-13;

/// Building an element of high degree takes longer than a remesh does.
template <int dim>
const dealii::FESystem<dim> &vector_element(int degree) {
  static std::map<int, dealii::FESystem<dim>> elements;
  if (elements.count(degree) == 0)
    elements.try_emplace(degree, dealii::FE_Q<dim>(dealii::QGaussLobatto<1>(degree + 1)), dim);
  return elements.at(degree);
}

/// The matrix of one cell after another, between the unconstrained nodes that make up its values.
template <int dim>
class VectorCellMatrix {
public:
  VectorCellMatrix(const VectorOperator &form, const Space &space)
      : form(form), space(space), n(space.reference().n_nodes),
        elements(static_cast<const DealiiElements<dim, dim> &>(form.quadrature.space.elements())),
        element(vector_element<dim>(space.reference().degree)),
        lexicographic(dynamic_cast<const dealii::FE_Q<dim> &>(element.base_element(0))
                          .get_poly_space_numbering_inverse()),
        values(elements.mapping, element, dealii::QGaussLobatto<dim>(elements.mapping.get_degree() + 1),
               dealii::update_values | dealii::update_gradients | dealii::update_jacobians |
                   dealii::update_quadrature_points) {}

  void add_entries(std::size_t cell, std::vector<SparseMatrix::Entry> &entries) {
    values.reinit(elements.forest.iterator(space.cells()[cell]));
    find_nodes(cell);
    const std::size_t size = dim * nodes.size();
    matrix.assign(size * size, 0);
    for (const unsigned q : values.quadrature_point_indices())
      add_point(cell, q);
    const auto unknown = [&](std::size_t k) {
      return dim * space.nodes().partitioner().global_index(nodes[k / dim]) + static_cast<int>(k % dim);
    };
    for (std::size_t i = 0; i < size; ++i)
      for (std::size_t j = 0; j < size; ++j)
        if (const double value = matrix[i * size + j];
            std::abs(value) > negligible * std::sqrt(matrix[i * size + i]) * std::sqrt(matrix[j * size + j]))
          entries.push_back({unknown(i), unknown(j), value});
  }

private:
  /// Those that are not zero, by their place in the matrix.
  using Shapes = std::vector<std::pair<std::size_t, double>>;

  void find_nodes(std::size_t cell) {
    nodes.clear();
    constraints.assign(n, {});
    for (int i = 0; i < n; ++i)
      space.nodes().for_each_node(space.nodes().indices_of(cell)[i], [&](int node, double weight) {
        const std::size_t place = std::find(nodes.begin(), nodes.end(), node) - nodes.begin();
        if (place == nodes.size())
          nodes.push_back(node);
        constraints[i].emplace_back(place, weight);
      });
  }

  /// The value, or one derivative, of each basis function of a component.
  void find_shapes(int component, int kind, unsigned q, Shapes &found) {
    sums.assign(nodes.size(), 0);
    double largest = 0;
    for (int i = 0; i < n; ++i) {
      const unsigned dof = element.component_to_system_index(component, lexicographic[i]);
      const double shape = kind == 0 ? values.shape_value(dof, q) : values.shape_grad(dof, q)[kind - 1];
      largest = std::max(largest, std::abs(shape));
      for (const auto &[place, weight] : constraints[i])
        sums[place] += weight * shape;
    }
    found.clear();
    for (std::size_t place = 0; place < sums.size(); ++place)
      if (std::abs(sums[place]) > negligible_shape * largest)
        found.emplace_back(dim * place + component, sums[place]);
  }

  void add_point(std::size_t cell, unsigned q) {
    for (int component = 0; component < dim; ++component)
      for (int kind = 0; kind <= dim; ++kind)
        find_shapes(component, kind, q, shapes[component][kind]);
    // Not JxW: deal.II asserts that it is near the triangulation's own, which a domain of nanometres is not.
    const double measure = values.jacobian(q).determinant() * values.get_quadrature().weight(q) *
                           space.domain().revolution_factor({values.quadrature_point(q)[0]});
    const std::size_t size = dim * nodes.size();
    for (const VectorOperator::Term &term : form.terms()) {
      const double factor =
          measure * (term.values ? (*term.values)[form.quadrature.batches.index_of(cell, q)] : term.constant);
      for (const auto &[i, test] : shapes[term.row][term.test])
        for (const auto &[j, trial] : shapes[term.column][term.trial])
          matrix[i * size + j] += factor * test * trial;
    }
  }

  const VectorOperator &form;
  const Space &space;
  int n;
  const DealiiElements<dim, dim> &elements;
  const dealii::FESystem<dim> &element;
  std::vector<unsigned> lexicographic;
  dealii::FEValues<dim> values;
  std::vector<int> nodes;
  /// For each of the cell's own nodes, the places and weights of those that make it up.
  std::vector<Shapes> constraints;
  std::array<std::array<Shapes, dim + 1>, dim> shapes;
  Vector sums, matrix;
};

template <int dim>
SparseMatrix assemble(const VectorOperator &form, const Space &space) {
  VectorCellMatrix<dim> matrix(form, space);
  std::vector<SparseMatrix::Entry> entries;
  for (std::size_t cell = 0; cell < space.cells().size(); ++cell)
    matrix.add_entries(cell, entries);
  return {std::move(entries), dim * space.size(), dim * space.size()};
}

} // namespace

SparseMatrix assemble_vector_matrix(const VectorOperator &form, const Space &space) {
  return std::array{assemble<1>, assemble<2>, assemble<3>}.at(form.n_components - 1)(form, space);
}

} // namespace phasefield
