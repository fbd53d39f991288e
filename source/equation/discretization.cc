#include <phasefield/equation/discretization.h>

#include <phasefield/base/eigenvalues.h>
#include <phasefield/base/text.h>
#include <phasefield/model/elasticity.h>
#include <phasefield/space/stiffness.h>

namespace phasefield {
namespace {

/// Point smoothers work well up to about this ratio of a cell's longest edge to its shortest.
constexpr double max_aspect_ratio = 3.5;
/// A few slivers, as in a mesh of tetrahedra, cost less than a cycle for stretched cells would.
constexpr double min_stretched_share = 0.25;
/// From this ratio of the singular values of a cell's Jacobian, another sweep saves more than it costs.
constexpr double distorted_ratio = 2.4;

/// By the median of a sample of the trees.
bool has_distorted_cells(const Domain &domain) {
  const int n = domain.dimension;
  const std::size_t n_samples = std::min<std::size_t>(domain.trees.size(), 101);
  std::size_t n_distorted = 0;
  for (std::size_t k = 0; k < n_samples; ++k) {
    const std::vector<Point> tangents = domain.tangents(k * domain.trees.size() / n_samples);
    Vector metric;
    for (int i = 0; i < n * n; ++i)
      metric.push_back(dot(tangents[i / n], tangents[i % n]));
    const auto [least, largest] = extreme_eigenvalues(metric, n);
    n_distorted += largest > distorted_ratio * distorted_ratio * least ? 1 : 0;
  }
  return 2 * n_distorted > n_samples;
}

} // namespace

Discretization::Discretization(const Model &model, const Forest &forest, int degree)
    : model(model), layout(model), space(forest, degree) {
  const auto add_boundaries = [&](const BoundaryData &data) {
    for (const BoundaryData::Entry &entry : data.entries)
      boundaries.emplace(&entry, space.boundary_nodes(faces_of(entry, space.domain())));
  };
  add_boundaries(model.wall_energy);
  for (const Field &field : model.fields) {
    add_boundaries(field.dirichlet);
    add_boundaries(field.reservoir);
    add_boundaries(field.flux);
  }
  for (int c = 0; c < layout.n_components(); ++c) {
    add_boundaries(model.elasticity->dirichlet[c]);
    for (const BoundaryData::Entry &entry : model.elasticity->traction[c].entries)
      faces.try_emplace(&entry, space, faces_of(entry, space.domain()));
  }
}

std::vector<int> Discretization::dirichlet_nodes(const WeakForm::Equation &equation) const {
  std::vector<int> nodes;
  for (const BoundaryData::Entry &entry : equation.dirichlet_entries())
    nodes.insert(nodes.end(), boundary(entry).nodes.begin(), boundary(entry).nodes.end());
  return nodes;
}

std::vector<const double *> Discretization::fields(const Vector &state) const {
  std::vector<const double *> pointers(model.fields.size());
  for (std::size_t f = 0; f < pointers.size(); ++f)
    pointers[f] = field(state, f);
  return pointers;
}

std::vector<const double *> Discretization::blocks(const Vector &state,
                                                   const std::vector<std::size_t> &numbers) const {
  std::vector<const double *> pointers(numbers.size());
  for (std::size_t k = 0; k < numbers.size(); ++k)
    pointers[k] = block(state, numbers[k]);
  return pointers;
}

std::vector<const double *> Discretization::displacement(const Vector &state) const {
  std::vector<const double *> pointers(layout.n_components());
  for (int c = 0; c < layout.n_components(); ++c)
    pointers[c] = block(state, layout.displacement_block(c));
  return pointers;
}

const DisplacementSpace &Discretization::displacements() const {
  if (displacement_space)
    return *displacement_space;
  std::vector<FaceSet> held_faces;
  for (int c = 0; c < layout.n_components(); ++c) {
    BoundaryData::Entry all;
    for (const BoundaryData::Entry &entry : model.elasticity->dirichlet[c].entries)
      all.names.insert(all.names.end(), entry.names.begin(), entry.names.end());
    held_faces.push_back(faces_of(all, space.domain()));
  }
  return displacement_space.emplace(space, std::move(held_faces));
}

SparseMatrix Discretization::plain_stiffness() const {
  // The plain Laplacian alone is no reason to keep the geometry.
  return cell_quadrature ? assemble_stiffness(*cell_quadrature) : assemble_stiffness(CellQuadrature(space));
}

std::shared_ptr<const Laplacian> Discretization::make_laplacian(const CellQuadrature &rule,
                                                                const CellCoefficients &coefficients,
                                                                std::optional<double> lambda) const {
  const CellOperator stiffness(rule, coefficients);
  return space.nodes().suits_matrix_free()
             ? std::make_shared<Laplacian>(stiffness, lambda)
             : std::make_shared<Laplacian>(stiffness.off_diagonal(), space.mass(), lambda);
}

const Laplacian &Discretization::laplacian() const {
  if (!plain_laplacian)
    plain_laplacian = cell_quadrature ? make_laplacian(*cell_quadrature, {1, {}, {}}, {})
                                      : make_laplacian(CellQuadrature(space), {1, {}, {}}, {});
  return *plain_laplacian;
}

const CellQuadrature &Discretization::quadrature() const {
  // The stiffness of a composite jumps on faces.
  if (!cell_quadrature)
    cell_quadrature.emplace(space, model.elasticity != nullptr);
  return *cell_quadrature;
}

bool Discretization::has_stretched_cells() const {
  const Domain &domain = space.domain();
  double n_stretched = 0;
  for (std::uint32_t tree = 0; tree < domain.trees.size(); ++tree) {
    const Vector lengths = domain.edge_lengths(tree);
    const auto [shortest, longest] = std::minmax_element(lengths.begin(), lengths.end());
    n_stretched += *longest > max_aspect_ratio * *shortest ? 1 : 0;
  }
  return n_stretched > min_stretched_share * domain.trees.size();
}

DiffusionProblem Discretization::diffusion_problem() const {
  laplacian();
  return {plain_laplacian,
          &space.mass(),
          [this] { return plain_stiffness(); },
          [this] { return linear_elements(space); },
          space.reference().degree,
          has_stretched_cells(),
          has_distorted_cells(space.domain())};
}

DiffusionProblem Discretization::diffusion_problem(CellValues diffusivity) const {
  const auto values = std::make_shared<const CellValues>(std::move(diffusivity));
  DiffusionProblem problem = diffusion_problem();
  problem.stiffness = [this, values] { return assemble_stiffness(quadrature(), *values); };
  problem.linear_elements = [this, values] { return linear_elements(space, &quadrature(), *values); };
  problem.laplacian = make_laplacian(quadrature(), {0, *values, {}}, laplacian().lambda);
  return problem;
}

std::string Discretization::describe_node(const Vector &state, std::size_t node) const {
  std::vector<std::string> values;
  for (std::size_t f = 0; f < std::min<std::size_t>(model.fields.size(), 6); ++f)
    values.push_back(text(model.fields[f].name, " = ", field(state, f)[node]));
  return point_text(space.position(node), space.domain().n_coordinates()) + ", where " + joined(values);
}

void copy_fields(const Discretization &discretization, const std::vector<std::size_t> &fields,
                 const Vector &from, Vector &to) {
  for (const std::size_t f : fields)
    std::copy_n(discretization.field(from, f), discretization.n_nodes(), discretization.field(to, f));
}

} // namespace phasefield
