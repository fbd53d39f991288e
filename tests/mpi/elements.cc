// The numbering, the constraints and the cell operator, on every kind of mesh.

#include "meshes.h"

#include <phasefield/mesh/shapes.h>
#include <phasefield/solver/laplacian.h>
#include <phasefield/space/axis_constraints.h>
#include <phasefield/space/dealii_elements.h>
#include <phasefield/space/stiffness.h>

#include <deal.II/base/quadrature_lib.h>
#include <deal.II/fe/fe_values.h>
#include <deal.II/lac/vector.h>

#include <gtest/gtest.h>

namespace phasefield {
namespace {

/// The factor of derivative `test` of v times derivative `trial` of u.
using Form = std::function<double(const Point &, int test, int trial)>;

double laplace_form(const Point & /*position*/, int test, int trial) {
  return test == trial && test > 0 ? 1 : 0;
}

double general_form(const Point &p, int test, int trial) {
  return std::cos(3 * test + 5 * trial + p[0] * (1 + test) - 2 * p[1] + trial * p[2]);
}

double diffusivity(const Point &p) {
  return 1.5 + std::sin(3 * p[0] + p[1] - p[2]);
}

double other_rough(const Point &p) {
  return std::cos(53 * p[0] * p[1] - 71 * p[2] + 29 * p[1]);
}

template <int spacedim>
Point to_point(const dealii::Point<spacedim> &p) {
  Point point{};
  for (int d = 0; d < spacedim; ++d)
    point[d] = p[d];
  return point;
}

/// a(rough, other_rough), as a first deal.II program would find it. Every rank holds all of each vector.
template <int dim, int spacedim>
double with_fe_values(const DistributedForest<dim, spacedim> &forest, int degree, const Form &form) {
  const DealiiElements<dim, spacedim> elements(forest, degree);
  const auto &element = elements.dof_handler.get_fe();
  std::vector<dealii::types::global_dof_index> indices(element.n_dofs_per_cell());
  Vector u(elements.n_dofs()), v(elements.n_dofs());
  dealii::FEValues<dim, spacedim> support(elements.mapping, element,
                                          dealii::Quadrature<dim>(element.get_unit_support_points()),
                                          dealii::update_quadrature_points);
  for (const auto &cell : elements.dof_handler.active_cell_iterators())
    if (cell->is_locally_owned()) {
      support.reinit(cell);
      cell->get_dof_indices(indices);
      for (const unsigned i : support.dof_indices())
        if (elements.dof_handler.locally_owned_dofs().is_element(indices[i])) {
          const Point position = forest.domain().wrapped(to_point(support.quadrature_point(i)));
          u[indices[i]] = rough(position);
          v[indices[i]] = other_rough(position);
        }
    }
  parallel::sum(u);
  parallel::sum(v);

  dealii::AffineConstraints<double> constraints;
  for (const auto &line :
       constraints_with_axis(elements, ReferenceCell(dim, degree), forest.domain(), forest.cells())) {
    constraints.add_line(line.dof);
    constraints.add_entries(line.dof, {line.terms.begin(), line.terms.end()});
  }
  constraints.close();

  const dealii::Vector<double> global_u(u.begin(), u.end());
  dealii::Vector<double> product(u.size());
  dealii::FEValues<dim, spacedim> values(elements.mapping, element, dealii::QGaussLobatto<dim>(degree + 1),
                                         dealii::update_values | dealii::update_gradients |
                                             dealii::update_quadrature_points | dealii::update_JxW_values);
  const auto basis = [&](unsigned i, unsigned q, int kind) {
    return kind == 0 ? values.shape_value(i, q) : values.shape_grad(i, q)[kind - 1];
  };
  for (const auto &cell : elements.dof_handler.active_cell_iterators())
    if (cell->is_locally_owned()) {
      values.reinit(cell);
      cell->get_dof_indices(indices);
      dealii::Vector<double> local_u(indices.size()), local_product(indices.size());
      constraints.get_dof_values(global_u, indices.begin(), local_u.begin(), local_u.end());
      for (const unsigned q : values.quadrature_point_indices()) {
        const Point position = to_point(values.quadrature_point(q));
        const double weight = values.JxW(q) * forest.domain().revolution_factor(position);
        std::array<double, spacedim + 1> of_u{};
        for (const unsigned j : values.dof_indices())
          for (int trial = 0; trial <= spacedim; ++trial)
            of_u[trial] += local_u[j] * basis(j, q, trial);
        for (int test = 0; test <= spacedim; ++test) {
          double factor = 0;
          for (int trial = 0; trial <= spacedim; ++trial)
            factor += form(position, test, trial) * of_u[trial] * weight;
          for (const unsigned i : values.dof_indices())
            local_product[i] += factor * basis(i, q, test);
        }
      }
      constraints.distribute_local_to_global(local_product, indices, product);
    }
  return parallel::sum(std::inner_product(v.begin(), v.end(), product.begin(), 0.));
}

class EveryMesh : public testing::TestWithParam<std::tuple<MeshKind, int>> {
protected:
  double expected(const Form &form) const {
    return visit_forest(*forest, [&](const auto &typed) { return with_fe_values(typed, degree, form); });
  }

  /// The integral of `other_rough` times a function.
  double tested(Vector function) const {
    for (std::size_t i = 0; i < function.size(); ++i)
      function[i] *= other_rough(space.position(i));
    return integral(space, function);
  }

  template <typename Function>
  static CellValues at_points(const CellQuadrature &quadrature, const Function &function) {
    const auto &[x, y, z] = quadrature.coordinates();
    CellValues values(quadrature.size());
    for (std::size_t q = 0; q < values.size(); ++q)
      values[q] = function(Point{x[q], y[q], z[q]});
    return values;
  }

  /// The size of the terms that cancel in a(rough, other_rough).
  double scale() const { return parallel::sum(static_cast<double>(space.size())); }

  const int degree = std::get<1>(GetParam());
  const std::unique_ptr<Forest> forest = make_forest(std::get<0>(GetParam()));
  const Space space{*forest, degree};
};

/// It uses neither the constraints nor the topology, but only positions.
TEST_P(EveryMesh, HasContinuousFields) {
  const Domain &domain = space.domain();
  const ReferenceCell &reference = space.reference();
  const NodeMap &nodes = space.nodes();
  ASSERT_TRUE(domain.dimension == 1 || parallel::any(nodes.ghosted_size() > nodes.partitioner().size()));
  Vector field(space.size());
  for (std::size_t i = 0; i < field.size(); ++i)
    field[i] = std::sin(1e3 * nodes.partitioner().global_index(i));
  const Vector ghosted = nodes.with_ghosts(field.data());

  // Points inside each face, on a lattice that a neighbour of the next level shares in part.
  struct Sample {
    std::array<long long, 3> position;
    double value;
    bool is_interior;
  };
  const std::vector<double> lattice{1. / 7, 2. / 7, 3. / 7, 4. / 7, 5. / 7, 6. / 7};
  std::vector<std::vector<Sample>> outgoing(parallel::n_ranks());
  Vector values, scratch;
  for (std::size_t c = 0; c < nodes.n_cells(); ++c)
    for (int face = 0; face < 2 * domain.dimension; ++face) {
      const Cell &cell = space.cells()[c];
      const Matrix1D along = reference.values_at(lattice);
      const Matrix1D across = reference.values_at(std::vector<double>(lattice.size(), face % 2));
      std::array<const Matrix1D *, 3> matrices{&along, &along, &along};
      matrices[face / 2] = &across;
      values.resize(reference.n_nodes);
      nodes.gather(c, ghosted, values.data());
      apply_tensor(matrices, domain.dimension, values, scratch);
      const bool is_interior = domain.trees[cell.tree].neighbors[face].exists() ||
                               cell.index[face / 2] != (face % 2 == 0 ? 0 : (1U << cell.level) - 1);
      std::vector<Point> points = tensor_points(lattice, domain.dimension);
      for (std::size_t q = 0; q < points.size(); ++q)
        if (std::exchange(points[q][face / 2], face % 2) == lattice[0]) {
          Sample sample{{}, values[q], is_interior};
          const Point position = domain.wrapped(domain.position(cell, points[q]));
          for (int d = 0; d < 3; ++d)
            sample.position[d] = std::llround(1e7 * position[d] + 0.123);
          outgoing[0].push_back(sample);
        }
    }
  std::map<std::array<long long, 3>, std::vector<Sample>> by_position;
  for (const Sample &sample : parallel::all_to_all(outgoing))
    by_position[sample.position].push_back(sample);
  double largest_jump = 0;
  double n_pairs = 0;
  double n_single = 0;
  for (const auto &[position, samples] : by_position) {
    largest_jump = std::max(largest_jump, std::abs(samples.front().value - samples.back().value));
    (samples.size() == 2 ? n_pairs : n_single) += samples.front().is_interior ? 1 : 0;
  }
  EXPECT_LT(largest_jump, 1e-11);
  // Every point of a coarse face has a partner, and so has one in two or four of a fine face's.
  EXPECT_GE(n_pairs * 3, n_single);
  EXPECT_GT(parallel::sum(n_pairs), 0);
}

TEST_P(EveryMesh, JoinsOnlyNodesAtOnePosition) {
  const NodeMap &nodes = space.nodes();
  const Vector ghosted = nodes.with_ghosts(sample(space, rough).data());
  double largest = 0;
  for (std::size_t c = 0; c < nodes.n_cells(); ++c)
    for (int i = 0; i < space.reference().n_nodes; ++i)
      if (const int index = nodes.indices_of(c)[i]; !nodes.is_hanging(index)) {
        const Point position = space.domain().position(space.cells()[c], space.reference().points[i]);
        largest = std::max(largest, std::abs(ghosted[index] - rough(space.domain().wrapped(position))));
      }
  EXPECT_LT(largest, 1e-11);
}

TEST_P(EveryMesh, HasTheLaplacianOfFeValues) {
  const CellQuadrature quadrature(space);
  const CellCoefficients plain{1, {}, {}};
  std::vector<Laplacian> laplacians{{assemble_stiffness(quadrature), space.mass()}};
  if (quadrature.dimension > 1)
    laplacians.emplace_back(CellOperator(quadrature, plain));
  const double exact = expected(laplace_form);
  for (const Laplacian &laplacian : laplacians) {
    Vector product(space.size());
    laplacian.add_product(1, sample(space, rough).data(), product.data());
    EXPECT_NEAR(tested(product), exact, 1e-12 * scale());
    EXPECT_NEAR(laplacian.lambda / laplacians[0].lambda, 1, 1e-12);
    EXPECT_LT(relative_distance(laplacian.diagonal, laplacians[0].diagonal), 1e-6);

    // The least rounding error would seed an unstable state.
    product.assign(space.size(), 0);
    laplacian.add_product(1, Vector(space.size(), 0.3).data(), product.data());
    EXPECT_EQ(product, Vector(space.size()));
  }
}

TEST_P(EveryMesh, HasTheGeneralOperatorOfFeValues) {
  const CellQuadrature quadrature(space);
  const int n_kinds = space.domain().n_coordinates() + 1;
  CellCoefficients coefficients{0.25, at_points(quadrature, diffusivity), {}};
  for (int test = 0; test < n_kinds; ++test)
    for (int trial = 0; trial < n_kinds; ++trial)
      coefficients.terms.push_back(
          {test, trial, at_points(quadrature, [&](const Point &p) { return general_form(p, test, trial); })});
  const CellOperator cells(quadrature, coefficients);
  const Vector u = sample(space, rough);
  const Vector action = cells.apply(u.data());
  EXPECT_NEAR(tested(action), expected([](const Point &p, int test, int trial) {
                return general_form(p, test, trial) + (0.25 + diffusivity(p)) * laplace_form(p, test, trial);
              }),
              1e-12 * scale());
  EXPECT_LT(
      relative_distance(quotients(multiply(cells.off_diagonal(), cells.diagonal(), u), space.mass()), action),
      1e-12);

  // The same form, by way of the values that formulas see.
  std::array<CellValues, n_derivative_kinds> integrand;
  std::array<CellValues, 3> gradient;
  quadrature.evaluate_gradient(u.data(), gradient);
  for (const CellCoefficients::Term &term : coefficients.terms) {
    const CellValues derivative = term.trial == 0 ? quadrature.evaluate(u.data()) : gradient[term.trial - 1];
    integrand[term.test].resize(quadrature.size());
    for (std::size_t q = 0; q < quadrature.size(); ++q)
      integrand[term.test][q] += term.values[q] * derivative[q];
  }
  EXPECT_NEAR(tested(quadrature.integrate(integrand)), expected(general_form), 1e-12 * scale());

  // General terms alone take a path of their own.
  const CellCoefficients general{0, {}, coefficients.terms};
  EXPECT_NEAR(tested(CellOperator(quadrature, general).apply(u.data())), expected(general_form),
              1e-12 * scale());
}

// From degree 3, the order of the nodes on a face or an edge depends on its orientation. At even degrees,
// some hanging nodes coincide with nodes of the coarse cell.
std::string test_name(const testing::TestParamInfo<EveryMesh::ParamType> &info) {
  return std::get<0>(info.param).name + "_" + std::to_string(std::get<1>(info.param));
}
INSTANTIATE_TEST_SUITE_P(Kinds, EveryMesh,
                         testing::Combine(testing::ValuesIn(mesh_kinds()), testing::Values(1, 2, 3)),
                         test_name);
INSTANTIATE_TEST_SUITE_P(HighDegrees, EveryMesh,
                         testing::Combine(testing::Values(mesh_kind("periodic_quadrilaterals"),
                                                          mesh_kind("periodic_cube")),
                                          testing::Values(4, 5, 6)),
                         test_name);

TEST(Line, StaysBalancedAndInOrderOverTheRanks) {
  const std::unique_ptr<Forest> forest =
      Forest::create(make_box({{0, 0, 0}, {1, 0, 0}}, {2}), {true, false, false});
  for (unsigned seed = 0; seed < 12; ++seed) {
    change_at_random(*forest, seed);
    const std::vector<Cell> all =
        parallel::all_to_all(std::vector<std::vector<Cell>>(parallel::n_ranks(), forest->cells()));
    double end = 0;
    for (std::size_t c = 0; c < all.size(); ++c) {
      EXPECT_EQ(forest->domain().position(all[c], {0, 0, 0})[0], end);
      end = forest->domain().position(all[c], {1, 0, 0})[0];
      EXPECT_LE(std::abs(1. * all[c].level - all[(c + 1) % all.size()].level), 1);
    }
    EXPECT_EQ(end, 1);
  }
}

TEST(Axis, TakesTheValuesOfEvenPolynomials) {
  for (const int degree : {1, 2, 3, 4, 6}) {
    CoarseMesh sheared = make_box({{0, 0, 0}, {1, 1, 0}}, {2, 3});
    sheared.symmetry = Symmetry::cylindrical;
    for (Point &vertex : sheared.vertices)
      vertex[1] += 0.7 * vertex[0];
    const std::unique_ptr<Forest> forest = make_forest({"sheared", [&] { return sheared; }, {}, 3});
    const Space space(*forest, degree);
    const auto even = [&](const Point &p) {
      return std::pow(1 - p[1], degree) + (degree > 1 ? std::pow(p[0] * p[0] + p[1] * p[1], degree / 2) : 0);
    };
    const Vector ghosted = space.nodes().with_ghosts(sample(space, even).data());
    double largest = 0;
    for (std::size_t c = 0; c < space.cells().size(); ++c)
      for (int i = 0; i < space.reference().n_nodes; ++i) {
        const Point position = space.domain().position(space.cells()[c], space.reference().points[i]);
        largest = std::max(largest, std::abs(ghosted[space.nodes().indices_of(c)[i]] - even(position)));
      }
    EXPECT_LT(largest, 1e-9) << degree;
    EXPECT_TRUE(std::all_of(space.mass().begin(), space.mass().end(), [](double mass) { return mass > 0; }));
  }
}

TEST(SphericalSymmetry, HasTheExactLaplacianOfEvenPowers) {
  CoarseMesh radius = make_box({{0, 0, 0}, {1, 0, 0}}, {2});
  radius.symmetry = Symmetry::spherical;
  const std::unique_ptr<Forest> forest = make_forest({"radius", [&] { return radius; }, {}, 3});
  for (int degree = 2; degree <= 6; ++degree) {
    const Space space(*forest, degree);
    const int k = degree / 2 * 2;
    const Vector u = sample(space, [&](const Point &p) { return std::pow(p[0], k); });
    Vector expected = sample(space, [&](const Point &p) { return -k * (k + 1) * std::pow(p[0], k - 2); });
    const BoundaryNodes wall = space.boundary_nodes(space.domain().boundary_faces("all"));
    for (const int node : wall.nodes)
      expected[node] += 4 * M_PI * k / space.mass()[node];
    const CellQuadrature quadrature(space);
    const CellCoefficients coefficients{0.25, CellValues(quadrature.size(), 0.75), {}};
    const CellOperator cells(quadrature, coefficients);
    EXPECT_LT(relative_distance(cells.apply(u.data()), expected), 1e-12);
    EXPECT_LT(relative_distance(quotients(multiply(cells.off_diagonal(), cells.diagonal(), u), space.mass()),
                                expected),
              1e-11);
  }
}

TEST(TouchingCells, ShareNoNodes) {
  // Two squares that meet at a corner, and two cubes that meet along an edge.
  for (const int dimension : {2, 3}) {
    CoarseMesh mesh = make_box({{0, 0, 0}, {1, 1, dimension - 2.}},
                               dimension == 2 ? std::vector<unsigned>{2, 2} : std::vector<unsigned>{2, 2, 1});
    mesh.cells = {mesh.cells[0], mesh.cells[3]};
    const std::unique_ptr<Forest> forest = Forest::create(mesh, {});
    forest->refine_globally(1);
    EXPECT_EQ(Space(*forest, 3).n_global_nodes(), 2 * power(7, dimension));
    EXPECT_EQ(forest->notes().size(), 1);
  }
}

} // namespace
} // namespace phasefield
