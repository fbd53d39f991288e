#include <phasefield/equation/step_jacobian.h>

#include <phasefield/base/parallel.h>
#include <phasefield/base/product_sum.h>
#include <phasefield/equation/displacement_scaling.h>

#include <numeric>

namespace phasefield {
namespace {

/// entry += factor * coefficient * nodal_factors, the last if they are given.
template <typename Entry>
void accumulate(Entry &entry, double factor, const FormCoefficients::Nodal &coefficient,
                const Vector *nodal_factors, std::size_t n, std::size_t array_size) {
  using Number = decltype(entry.constant);
  if (entry.is_uniform && coefficient.is_constant && !nodal_factors) {
    entry.constant += static_cast<Number>(factor * coefficient.largest);
    return;
  }
  entry.values.resize(array_size);
  Number *values = entry.values.data();
  const auto add = [&](const auto &term) {
    if (entry.is_uniform)
      for (std::size_t i = 0; i < n; ++i)
        values[i] = entry.constant + static_cast<Number>(factor * term(i));
    else
      for (std::size_t i = 0; i < n; ++i)
        values[i] += static_cast<Number>(factor * term(i));
  };
  const auto own = [&](std::size_t i) {
    return coefficient.is_constant ? coefficient.largest : coefficient.values[i];
  };
  if (nodal_factors)
    add([&](std::size_t i) { return own(i) * (*nodal_factors)[i]; });
  else if (coefficient.is_constant)
    add([constant = coefficient.largest](std::size_t) { return constant; });
  else
    add([varying = coefficient.values.data()](std::size_t i) { return varying[i]; });
  entry.is_uniform = false;
}

} // namespace

template <typename Number>
auto StepJacobian<Number>::Row::coupling(std::size_t column) const -> const NodalEntry * {
  const auto found = std::find_if(couplings.begin(), couplings.end(),
                                  [&](const NodalEntry &entry) { return entry.column == column; });
  return found == couplings.end() ? nullptr : &*found;
}

template <typename Number>
StepJacobian<Number>::StepJacobian(const Discretization &discretization, const WeakForm &form,
                                   std::size_t first_field, std::size_t n_fields)
    : discretization(discretization), first_field(first_field), n_fields(n_fields),
      first_block(form.layout.block_of(first_field)),
      n_field_rows(form.layout.block_of(first_field + n_fields) - first_block),
      rows(n_field_rows + (form.solves_displacement() ? form.layout.n_components() : 0)),
      scalings(rows.size()), nonlocal(discretization, first_block, discretization.laplacian().array_size()),
      n_nodes(discretization.n_nodes()), stride(discretization.laplacian().array_size()) {
  for (std::size_t r = 0; r < rows.size(); ++r) {
    rows[r].own.column = r;
    rows[r].fixed_nodes = discretization.dirichlet_nodes(form.equations[first_block + r]);
    rows[r].has_fixed_nodes = !form.equations[first_block + r].dirichlet_entries().empty();
    rows[r].is_held = form.equations[first_block + r].is_held();
    if (rows[r].is_held) {
      rows[r].fixed_nodes.resize(n_nodes);
      std::iota(rows[r].fixed_nodes.begin(), rows[r].fixed_nodes.end(), 0);
    }
  }
}

template <typename Number>
void StepJacobian<Number>::update(const StepOperator &step, const Vector &scales) {
  for (std::size_t f = first_field; f < first_field + n_fields; ++f)
    choose_scaling(step, f, scales[f], &scalings[discretization.layout.block_of(f) - first_block]);
  if (has_displacement())
    choose_displacement_scaling(step, scalings);
  value_response = step.equation.b;
  for (std::size_t r = 0; r < rows.size(); ++r)
    update_row(step, r);
  nonlocal.update(step, scalings);
  for (auto &[position, entry] : stored_entries)
    entry.is_current = false;
}

template <typename Number>
void StepJacobian<Number>::update_row(const StepOperator &step, std::size_t r) {
  const FormCoefficients &coefficients = step.coefficients;
  const Linearization::Equation &equation = coefficients.linearization.equations[first_block + r];
  const BlockScaling &scaling = scalings[r];
  Row &row = rows[r];
  const auto factor = [&](std::size_t block, bool is_by_rate, bool is_weighted) {
    const double weight =
        is_weighted && !scaling.has_varying_weight ? coefficients.nodal[equation.weight].largest : 1;
    return scaling.row_factor * weight * step.response(is_by_rate) * scalings[block - first_block].unit;
  };

  // The entries keep their arrays from step to step.
  const auto clear = [](NodalEntry &entry) {
    entry.is_uniform = true;
    entry.constant = 0;
  };
  clear(row.own);
  std::for_each(row.couplings.begin(), row.couplings.end(), clear);
  const auto entry_in = [&](std::size_t column) -> NodalEntry & {
    if (column == r)
      return row.own;
    if (!row.coupling(column))
      row.couplings.emplace_back().column = column;
    return row.couplings[row.coupling(column) - row.couplings.data()];
  };
  // Constants come first, since they then cost no pass over the nodes.
  for (const bool constants : {true, false})
    for (const Linearization::NodalTerm &term : equation.nodal_terms)
      for (const auto &[block, is_by_rate, number] : term.derivatives)
        if (coefficients.nodal[number].is_constant == constants)
          accumulate(entry_in(block - first_block), factor(block, is_by_rate, term.is_weighted),
                     coefficients.nodal[number],
                     scaling.has_varying_weight ? &scaling.nodal_factors[term.is_weighted] : nullptr, n_nodes,
                     stride);

  row.sparse_couplings.clear();
  for (const Linearization::NodalTerm &term : equation.nodal_terms)
    for (const auto &[block, number] : term.by_grains) {
      const auto &[nodes, values] = coefficients.grain_couplings[number];
      const double common = factor(block, false, term.is_weighted);
      std::vector<Number> scaled(nodes.size());
      for (std::size_t k = 0; k < nodes.size(); ++k)
        scaled[k] = static_cast<Number>(
            common * values[k] *
            (scaling.has_varying_weight ? scaling.nodal_factors[term.is_weighted][nodes[k]] : 1));
      row.sparse_couplings.push_back({block - first_block, &nodes, std::move(scaled)});
    }

  row.differentials.clear();
  for (const auto &[block, number, is_weighted] : equation.diffusion_terms) {
    const FormCoefficients::Nodal &diffusivity = coefficients.nodal[number];
    const double constant =
        diffusivity.is_constant ? diffusivity.largest * discretization.laplacian().lambda : 1;
    row.differentials.push_back({block - first_block, constant * factor(block, false, is_weighted),
                                 is_weighted, diffusivity.is_constant ? nullptr : &diffusivity.in_cells});
  }
  for (std::size_t t = 0; t < equation.cell_terms.size(); ++t)
    for (const auto &[block, is_by_rate, derivative] :
         coefficients.cell_terms[first_block + r][t].derivatives) {
      const bool is_weighted = equation.cell_terms[t].is_weighted;
      row.differentials.push_back(
          {block - first_block, factor(block, is_by_rate, is_weighted), is_weighted, &derivative});
    }
}

template <typename Number>
double StepJacobian<Number>::factor_at(std::size_t row, const DifferentialEntry &entry,
                                       std::size_t node) const {
  const BlockScaling &scaling = scalings[row];
  return scaling.has_varying_weight ? entry.factor * scaling.nodal_factors[entry.is_weighted][node]
                                    : entry.factor;
}

template <typename Number>
void StepJacobian<Number>::add_couplings(const Row &row, std::size_t end_column, Number sign, const Number *x,
                                         Number *sum) const {
  ProductSum<Number> terms(sum, n_nodes);
  for (const NodalEntry &entry : row.couplings)
    if (entry.column < end_column)
      terms.add(entry.is_uniform ? sign * entry.constant : sign,
                entry.is_uniform ? nullptr : entry.values.data(), x + entry.column * stride);
  terms.finish();
  for (const SparseEntry &entry : row.sparse_couplings)
    if (entry.column < end_column)
      add_sparse(entry, sign, x, sum);
}

template <typename Number>
void StepJacobian<Number>::add_sparse(const SparseEntry &entry, Number sign, const Number *x,
                                      Number *sum) const {
  const Number *column = x + entry.column * stride;
  const int *nodes = entry.nodes->data();
  for (std::size_t k = 0; k < entry.values.size(); ++k)
    sum[nodes[k]] += sign * entry.values[k] * column[nodes[k]];
}

template <typename Number>
const MatrixFree<Number> &StepJacobian<Number>::stored(std::size_t row,
                                                       const DifferentialEntry &entry) const {
  StoredEntry &own = stored_entries[{row, &entry - rows[row].differentials.data()}];
  if (!std::exchange(own.is_current, true))
    own.matrix.reinit(CellOperator(discretization.quadrature(), *entry.coefficients), entry.factor);
  return own.matrix;
}

template <typename Number>
void StepJacobian<Number>::add_differential(std::size_t row, const DifferentialEntry &entry, double sign,
                                            Number *x, Number *sum) const {
  Number *column = x + entry.column * stride;
  const auto add = [&](const auto &product) {
    for (std::size_t i = 0; i < n_nodes; ++i)
      sum[i] += static_cast<Number>(sign * factor_at(row, entry, i) * product[i]);
  };
  // The stress is a small difference of large terms, so the displacement keeps double precision.
  if (entry.coefficients && std::max(row, entry.column) < n_field_rows &&
      discretization.space.domain().dimension > 1) {
    const MatrixFree<Number> &matrix = stored(row, entry);
    scratch.resize(std::max(scratch.size(), matrix.array_size()));
    std::copy_n(column, n_nodes, scratch.begin());
    if (!scalings[row].has_varying_weight)
      return matrix.multiply(scratch.data(), [=](std::size_t i, Number product) {
        sum[i] += static_cast<Number>(sign) * product;
      });
    return matrix.multiply(
        scratch.data(),
        [=, weights = scalings[row].nodal_factors[entry.is_weighted].data()](std::size_t i, Number product) {
          sum[i] += static_cast<Number>(sign * weights[i] * product);
        });
  }
  if (entry.coefficients)
    return add(CellOperator(discretization.quadrature(), *entry.coefficients)
                   .apply(Vector(column, column + n_nodes).data()));
  scratch.resize(std::max(scratch.size(), stride));
  discretization.laplacian().multiply(
      column, [y = scratch.data()](std::size_t i, Number product) { y[i] = product; });
  add(scratch);
}

template <typename Number>
void StepJacobian<Number>::multiply(Number *x, Number *result) const {
  multiply_sparse(x, result);
  nonlocal.apply(x, result);
}

template <typename Number>
void StepJacobian<Number>::multiply_sparse(Number *x, Number *result) const {
  const Laplacian &laplacian = discretization.laplacian();
  for (std::size_t r = 0; r < rows.size(); ++r) {
    const Row &row = rows[r];
    Number *own = x + r * stride;
    Number *y = result + r * stride;
    auto differential = row.differentials.begin();
    // The fast path: the plain Laplacian of the row's own unknown, in one pass with the diagonal.
    if (differential != row.differentials.end() && differential->column == r && !differential->coefficients &&
        !scalings[r].has_varying_weight) {
      const auto factor = static_cast<Number>(differential++->factor);
      if (row.own.is_uniform)
        laplacian.multiply(own, [=, diagonal = row.own.constant](std::size_t i, Number sum) {
          y[i] = factor * sum + diagonal * own[i];
        });
      else
        laplacian.multiply(own, [=, diagonal = row.own.values.data()](std::size_t i, Number sum) {
          y[i] = factor * sum + diagonal[i] * own[i];
        });
    } else {
      for (std::size_t i = 0; i < n_nodes; ++i)
        y[i] = row.own[i] * own[i];
    }
    for (; differential != row.differentials.end(); ++differential)
      add_differential(r, *differential, 1, x, y);
    add_couplings(row, rows.size(), 1, x, y);
    for (const int node : row.fixed_nodes)
      y[node] = own[node];
  }
  clear_padding(x);
  clear_padding(result);
}

template <typename Number>
void StepJacobian<Number>::subtract_columns(std::size_t r, std::size_t end_column, Number *x,
                                            Number *sum) const {
  add_couplings(rows[r], end_column, -1, x, sum);
  for (const DifferentialEntry &differential : rows[r].differentials)
    if (differential.column < end_column || differential.column >= n_field_rows)
      add_differential(r, differential, -1, x, sum);
}

template <typename Number>
void StepJacobian<Number>::clear_padding(Number *x) const {
  for (std::size_t r = 0; r < rows.size(); ++r)
    std::fill(x + r * stride + n_nodes, x + (r + 1) * stride, 0);
}

template <typename Number>
Vector StepJacobian<Number>::diagonal() const {
  const Space &space = discretization.space;
  const CellCoefficients plain{1 / discretization.laplacian().lambda, {}, {}};
  Vector result(rows.size() * n_nodes);
  for (std::size_t r = 0; r < rows.size(); ++r) {
    double *sum = result.data() + r * n_nodes;
    for (std::size_t i = 0; i < n_nodes; ++i)
      sum[i] = rows[r].own[i];
    for (const DifferentialEntry &entry : rows[r].differentials)
      if (entry.column == r) {
        const Vector part =
            CellOperator(discretization.quadrature(), entry.coefficients ? *entry.coefficients : plain)
                .diagonal();
        for (std::size_t i = 0; i < n_nodes; ++i)
          sum[i] += factor_at(r, entry, i) * part[i] / space.mass()[i];
      }
    for (const int node : rows[r].fixed_nodes)
      sum[node] = 1;
  }
  return result;
}

template <typename Number>
std::vector<SparseMatrix::Entry> StepJacobian<Number>::off_diagonal() const {
  const Vector &mass = discretization.space.mass();
  const CellCoefficients plain{1 / discretization.laplacian().lambda, {}, {}};
  const std::vector<int> starts = parallel::range_starts(n_nodes);
  const int first_node = starts[parallel::rank()];
  const auto unknown = [&](std::size_t block, int node) {
    const int owner = parallel::owner(starts, node);
    return static_cast<int>(rows.size() * starts[owner] + block * (starts[owner + 1] - starts[owner])) +
           node - starts[owner];
  };
  std::vector<SparseMatrix::Entry> entries;
  for (std::size_t r = 0; r < rows.size(); ++r) {
    std::vector<bool> is_fixed(n_nodes);
    for (const int node : rows[r].fixed_nodes)
      is_fixed[node] = true;
    const auto add = [&](std::size_t i, std::size_t block, int node, double value) {
      if (!is_fixed[i])
        entries.push_back({unknown(r, first_node + i), unknown(block, node), value});
    };
    for (const NodalEntry &coupling : rows[r].couplings)
      for (std::size_t i = 0; i < n_nodes; ++i)
        add(i, coupling.column, first_node + i, coupling[i]);
    for (const auto &[column, nodes, values] : rows[r].sparse_couplings)
      for (std::size_t k = 0; k < values.size(); ++k)
        add((*nodes)[k], column, first_node + (*nodes)[k], values[k]);
    for (const DifferentialEntry &entry : rows[r].differentials) {
      const CellOperator cells(discretization.quadrature(), entry.coefficients ? *entry.coefficients : plain);
      const SparseMatrix matrix = cells.off_diagonal();
      const Vector own = entry.column == r ? Vector() : cells.diagonal();
      for (std::size_t i = 0; i < n_nodes; ++i) {
        const double factor = factor_at(r, entry, i) / mass[i];
        for (std::size_t k = matrix.starts[i]; k < matrix.starts[i + 1]; ++k)
          add(i, entry.column, matrix.columns.global_index(matrix.indices[k]), factor * matrix.values[k]);
        if (entry.column != r)
          add(i, entry.column, first_node + i, factor * own[i]);
      }
    }
  }
  return entries;
}

template <typename Number>
Vector StepJacobian<Number>::packed(const Array &x) const {
  Vector result(rows.size() * n_nodes);
  for (std::size_t r = 0; r < rows.size(); ++r)
    std::copy_n(x.begin() + r * stride, n_nodes, result.begin() + r * n_nodes);
  return result;
}

template <typename Number>
auto StepJacobian<Number>::padded(const Vector &x) const -> Array {
  Array result(size());
  for (std::size_t r = 0; r < rows.size(); ++r)
    std::copy_n(x.begin() + r * n_nodes, n_nodes, result.begin() + r * stride);
  return result;
}

template <typename Number>
void StepJacobian<Number>::right_hand_side(const Vector &residual, Array &result) const {
  result.resize(size());
  for (std::size_t r = 0; r < rows.size(); ++r) {
    const auto scale_to = [&](auto *to) {
      using Result = std::remove_pointer_t<decltype(to)>;
      const double factor = -scalings[r].row_factor;
      const double *from = discretization.block(residual, first_block + r);
      if (scalings[r].has_varying_weight)
        for (std::size_t i = 0; i < n_nodes; ++i)
          to[i] = static_cast<Result>(factor * scalings[r].nodal_factors[0][i] * from[i]);
      else
        for (std::size_t i = 0; i < n_nodes; ++i)
          to[i] = static_cast<Result>(factor * from[i]);
      for (const int node : rows[r].fixed_nodes)
        to[node] = 0;
    };
    const NonlocalTerms::Constraint *constraint = nonlocal.constraint_of(r);
    if (!constraint) {
      scale_to(result.data() + r * stride);
      continue;
    }
    // The multiplier may be far larger than the rest, so it is taken off in double precision.
    Vector values(n_nodes);
    scale_to(values.data());
    const double excess = residual[discretization.state_size() + constraint->number] / scalings[r].unit;
    nonlocal.set_mean(-constraint->strength * excess, constraint->direction, values.data());
    std::copy(values.begin(), values.end(), result.begin() + r * stride);
  }
  clear_padding(result.data());
}

template <typename Number>
void StepJacobian<Number>::add_solution(const Array &solution, Vector &correction) const {
  for (std::size_t r = 0; r < rows.size(); ++r) {
    const double unit = scalings[r].unit;
    const Number *from = solution.data() + r * stride;
    double *to = discretization.block(correction, first_block + r);
    for (std::size_t i = 0; i < n_nodes; ++i)
      to[i] += unit * from[i];
  }
}

template <typename Number>
double StepJacobian<Number>::field_norm(const Array &x) const {
  double square = 0;
  for (std::size_t r = 0; r < rows.size(); ++r)
    if (!discretization.layout.blocks()[first_block + r].is_potential)
      square +=
          scalings[r].norm_weight * inner_product(x.data() + r * stride, x.data() + r * stride, n_nodes);
  return std::sqrt(parallel::sum(square));
}

template <typename Number>
double StepJacobian<Number>::correction_norm(const Vector &correction) const {
  double square = 0;
  for (std::size_t r = 0; r < rows.size(); ++r)
    if (!discretization.layout.blocks()[first_block + r].is_potential) {
      const double *d = discretization.block(correction, first_block + r);
      square += scalings[r].norm_weight * inner_product(d, d, n_nodes) / std::pow(scalings[r].unit, 2);
    }
  return std::sqrt(parallel::sum(square));
}

template class StepJacobian<float>;
template class StepJacobian<double>;

} // namespace phasefield
