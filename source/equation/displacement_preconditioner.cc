#include <phasefield/equation/displacement_preconditioner.h>

namespace phasefield {

template <typename Number>
DisplacementPreconditioner<Number>::DisplacementPreconditioner(const StepJacobian<Number> &jacobian,
                                                               bool coarsens_degree)
    : jacobian(jacobian),
      inverse(jacobian.discretization.displacements(), jacobian.discretization.quadrature(), coarsens_degree,
              jacobian.discretization.has_stretched_cells()) {}

template <typename Number>
void DisplacementPreconditioner<Number>::update() {
  const std::size_t first = jacobian.n_field_rows;
  const std::size_t n = jacobian.rows.size() - first;
  VectorOperator::Blocks blocks(n, std::vector<const CellCoefficients *>(n));
  for (std::size_t c = 0; c < n; ++c)
    for (const auto &entry : jacobian.rows[first + c].differentials)
      if (entry.column >= first)
        blocks[c][entry.column - first] = entry.coefficients;
  inverse.set_stiffness(blocks);
}

template <typename Number>
void DisplacementPreconditioner<Number>::apply(const Number *right_hand_side, Number *result) {
  const Vector &mass = jacobian.discretization.space.mass();
  const std::size_t n = mass.size();
  const std::size_t first = jacobian.n_field_rows;
  forces.resize((jacobian.rows.size() - first) * n);
  for (std::size_t r = first; r < jacobian.rows.size(); ++r) {
    const double factor = 1 / (jacobian.scalings[r].row_factor * jacobian.value_response);
    const Number *row = right_hand_side + r * jacobian.block_size();
    for (std::size_t i = 0; i < n; ++i)
      forces[(r - first) * n + i] = factor * mass[i] * row[i];
  }
  inverse.apply(forces, displacement);
  for (std::size_t r = first; r < jacobian.rows.size(); ++r) {
    const double factor = 1 / jacobian.scalings[r].unit;
    Number *row = result + r * jacobian.block_size();
    for (std::size_t i = 0; i < n; ++i)
      row[i] = static_cast<Number>(factor * displacement[(r - first) * n + i]);
  }
}

template class DisplacementPreconditioner<float>;
template class DisplacementPreconditioner<double>;

} // namespace phasefield
