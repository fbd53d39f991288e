#include <phasefield/space/node_map.h>

#include <phasefield/base/parallel.h>
#include <phasefield/space/axis_constraints.h>
#include <phasefield/space/node_order.h>

#include <algorithm>

namespace phasefield {
namespace {

using Constraints = std::vector<FiniteElements::Constraint>;

/// The degrees of freedom on a rank's cells, and those that they are constrained to.
Partitioner needed_dofs(std::size_t n_owned, const std::vector<int> &cell_dofs,
                        const Constraints &constraints) {
  const int first = parallel::range_starts(n_owned)[parallel::rank()];
  std::vector<int> others = ghosts_among(cell_dofs, first, n_owned);
  for (const auto &constraint : constraints) {
    others.push_back(constraint.dof);
    for (const auto &term : constraint.terms)
      others.push_back(term.first);
  }
  return {n_owned, ghosts_among(others, first, n_owned)};
}

} // namespace

NodeMap::NodeMap(const FiniteElements &elements, const ReferenceCell &reference, const Domain &domain,
                 const std::vector<Cell> &cells)
    : n_per_cell(reference.n_nodes), cell_indices(elements.dofs_of(cells)) {
  const Constraints constraints = constraints_with_axis(elements, reference, domain, cells);
  const Partitioner dofs = needed_dofs(elements.n_owned_dofs(), cell_indices, constraints);
  std::vector<const FiniteElements::Constraint *> constraint_of(dofs.size());
  for (const auto &constraint : constraints)
    constraint_of[dofs.local_index(constraint.dof)] = &constraint;

  const auto n_nodes = std::count(constraint_of.begin(), constraint_of.begin() + dofs.n_owned(), nullptr);
  int next_node = parallel::range_starts(n_nodes)[parallel::rank()];
  std::vector<int> node_of(dofs.size());
  for (std::size_t dof = 0; dof < dofs.n_owned(); ++dof)
    if (!constraint_of[dof])
      node_of[dof] = next_node++;
  dofs.update_ghosts(node_of.data());

  // Until `localize`, hanging node number k is -1 - k.
  for (int &index : cell_indices) {
    const int dof = dofs.local_index(index);
    if (const auto *constraint = std::exchange(constraint_of[dof], nullptr)) {
      if (constraint->is_identity)
        node_of[dof] = node_of[dofs.local_index(constraint->terms[0].first)];
      else {
        node_of[dof] = -static_cast<int>(term_starts.size());
        for (const auto &[other, weight] : constraint->terms)
          terms.emplace_back(node_of[dofs.local_index(other)], weight);
        term_starts.push_back(terms.size());
      }
    }
    index = node_of[dof];
  }
  localize(n_nodes);
  has_batch_order = favours_matrix_free(*this, reference, domain, cells);
  renumber((has_batch_order ? order_for_batches : order_for_slices)(*this, reference, domain, cells));
}

void NodeMap::localize(std::size_t n_nodes) {
  std::vector<int> needed;
  needed.reserve(cell_indices.size() + terms.size());
  std::copy_if(cell_indices.begin(), cell_indices.end(), std::back_inserter(needed),
               [](int index) { return index >= 0; });
  for (const auto &term : terms)
    needed.push_back(term.first);
  layout =
      Partitioner(n_nodes, ghosts_among(needed, parallel::range_starts(n_nodes)[parallel::rank()], n_nodes));
  for (int &index : cell_indices)
    index = index >= 0 ? layout.local_index(index) : static_cast<int>(layout.size()) - 1 - index;
  for (auto &term : terms)
    term.first = layout.local_index(term.first);
}

void NodeMap::renumber(const std::vector<int> &order) {
  std::vector<int> global(layout.size());
  for (std::size_t i = 0; i < order.size(); ++i)
    global[order[i]] = layout.global_index(i);
  layout.update_ghosts(global.data());
  for (int &index : cell_indices)
    index = is_hanging(index) ? static_cast<int>(layout.size()) - 1 - index : global[index];
  for (auto &term : terms)
    term.first = global[term.first];
  localize(order.size());
}

int NodeMap::n_hanging_in(std::size_t cell) const {
  return static_cast<int>(std::count_if(indices_of(cell), indices_of(cell) + n_per_cell,
                                        [this](int index) { return is_hanging(index); }));
}

template <typename Number>
void NodeMap::update_ghosts(Number *ghosted) const {
  layout.update_ghosts(ghosted);
  Number *hanging = ghosted + layout.size();
  for (std::size_t h = 0; h + 1 < term_starts.size(); ++h) {
    // The weights sum to 1, and differences keep a constant exactly.
    const double first = ghosted[terms[term_starts[h]].first];
    double sum = 0;
    for (std::size_t k = term_starts[h] + 1; k < term_starts[h + 1]; ++k)
      sum += terms[k].second * (ghosted[terms[k].first] - first);
    hanging[h] = static_cast<Number>(first + sum);
  }
}

template <typename Number>
void NodeMap::add_to_owners(Number *ghosted) const {
  const Number *hanging = ghosted + layout.size();
  for (std::size_t h = 0; h + 1 < term_starts.size(); ++h) {
    const double value = hanging[h];
    for (std::size_t k = term_starts[h]; k < term_starts[h + 1]; ++k)
      ghosted[terms[k].first] += static_cast<Number>(terms[k].second * value);
  }
  layout.compress(ghosted, Partitioner::Operation::sum);
}

template void NodeMap::update_ghosts(float *) const;
template void NodeMap::update_ghosts(double *) const;
template void NodeMap::add_to_owners(float *) const;
template void NodeMap::add_to_owners(double *) const;

Vector NodeMap::with_ghosts(const double *owned) const {
  Vector values;
  values.reserve(ghosted_size());
  values.assign(owned, owned + n_owned());
  values.resize(ghosted_size());
  update_ghosts(values.data());
  return values;
}

void NodeMap::compress(Vector &ghosted, Partitioner::Operation operation) const {
  if (operation == Partitioner::Operation::sum)
    add_to_owners(ghosted.data());
  else
    layout.compress(ghosted.data(), operation);
  ghosted.resize(n_owned());
}

void NodeMap::gather(std::size_t cell, const Vector &ghosted, double *values) const {
  const int *indices = indices_of(cell);
  for (int i = 0; i < n_per_cell; ++i)
    values[i] = ghosted[indices[i]];
}

void NodeMap::gather(std::size_t first_cell, const Vector &ghosted, Batch *values) const {
  std::array<const int *, batch_size> indices{};
  for (std::size_t lane = 0; lane < batch_size; ++lane)
    indices[lane] = indices_of(std::min(first_cell + lane, n_cells() - 1));
  for (int i = 0; i < n_per_cell; ++i) {
    Batch value;
    for (std::size_t lane = 0; lane < batch_size; ++lane)
      value[lane] = ghosted[indices[lane][i]];
    values[i] = value;
  }
}

void NodeMap::scatter(std::size_t cell, const double *values, Vector &ghosted) const {
  const int *indices = indices_of(cell);
  for (int i = 0; i < n_per_cell; ++i)
    ghosted[indices[i]] += values[i];
}

} // namespace phasefield
