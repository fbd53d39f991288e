#include <phasefield/elasticity/elastic_preconditioner.h>

#include <phasefield/space/stiffness.h>
#include <phasefield/space/vector_elements.h>

namespace phasefield {
namespace {

/// The set-up is repeated once the stiffness has changed by this factor more in one place than in another.
constexpr double tolerated_ratio = 3;

} // namespace

ElasticPreconditioner::Coarse::Coarse(const DisplacementSpace &fine)
    : space(fine.space.forest(), 1), displacements(space, fine.held_faces),
      interpolation(linear_interpolation(space.nodes(), fine.space)) {}

ElasticPreconditioner::ElasticPreconditioner(const DisplacementSpace &displacements,
                                             const CellQuadrature &quadrature, bool coarsens_degree,
                                             bool is_stretched)
    : displacements(displacements), quadrature(quadrature), is_stretched(is_stretched) {
  if (coarsens_degree && !is_stretched && displacements.space.reference().degree > 1)
    coarse.emplace(displacements);
}

void ElasticPreconditioner::set_stiffness(const VectorOperator::Blocks &blocks) {
  if (stiffness)
    if (const auto [least, largest] = stiffness->ratios_of(blocks); largest <= tolerated_ratio * least) {
      stiffening = std::sqrt(least * largest);
      return;
    }
  set_up(blocks);
}

void ElasticPreconditioner::set_up(const VectorOperator::Blocks &blocks) {
  stiffness.emplace(quadrature, blocks);
  stiffening = 1;
  const DisplacementSpace &for_ml = coarse ? coarse->displacements : displacements;
  amg.reset();
  amg.emplace(assemble_vector_matrix(*stiffness, for_ml.space), for_ml.rigid_body_modes(), for_ml.held_nodes,
              is_stretched);
  if (!coarse)
    return;
  Vector inverse_diagonal;
  for (std::size_t c = 0; c < blocks.size(); ++c)
    for (const double entry : CellOperator(quadrature, *blocks[c][c]).diagonal())
      inverse_diagonal.push_back(1 / entry);
  clear_held(inverse_diagonal);
  // The waves that degree 1 misses span eigenvalues in a ratio that grows as the square of the degree.
  const int degree = displacements.space.reference().degree;
  smoother.emplace([this](const double *x, double *result) { stiffness->apply(x, result); }, inverse_diagonal,
                   degree, 2 * degree * degree);
}

void ElasticPreconditioner::clear_held(Vector &vector) const {
  for (std::size_t c = 0; c < displacements.held_nodes.size(); ++c)
    for (const int node : displacements.held_nodes[c])
      vector[c * displacements.space.size() + node] = 0;
}

void ElasticPreconditioner::add_coarse_correction(const Vector &forces, Vector &displacement) {
  const std::size_t n = displacements.space.size();
  const std::size_t n_coarse = coarse->space.size();
  Vector residual(forces.size());
  stiffness->apply(displacement.data(), residual.data());
  add_scaled(forces, -1, residual, residual);
  clear_held(residual);
  Vector known(coarse->displacements.size()), correction(known.size());
  for (int c = 0; c < stiffness->n_components; ++c)
    coarse->interpolation.add_transposed_product(residual.data() + c * n, known.data() + c * n_coarse);
  amg->apply(known.data(), correction.data());
  for (int c = 0; c < stiffness->n_components; ++c)
    coarse->interpolation.add_product(correction.data() + c * n_coarse, displacement.data() + c * n);
  clear_held(displacement);
}

void ElasticPreconditioner::apply(Vector &forces, Vector &displacement) {
  for (double &force : forces)
    force /= stiffening;
  clear_held(forces);
  displacements.balance(forces.data());
  displacement.resize(forces.size());
  if (coarse) {
    smoother->smooth(forces, true, displacement);
    add_coarse_correction(forces, displacement);
    smoother->smooth(forces, false, displacement);
  } else
    amg->apply(forces.data(), displacement.data());
  displacements.remove_free_motions(displacement.data());
}

} // namespace phasefield
