#include <phasefield/base/partitioner.h>

#include <phasefield/base/parallel.h>

#include <deal.II/base/partitioner.templates.h>

#include <algorithm>
#include <tuple>
#include <utility>

namespace phasefield {
namespace {

std::size_t message_count = 0;

} // namespace

struct Partitioner::Exchange {
  template <typename Number>
  dealii::ArrayView<Number> buffer() {
    auto &storage = std::get<std::vector<Number>>(buffers);
    storage.resize(partitioner.n_import_indices());
    return dealii::make_array_view(storage);
  }

  dealii::Utilities::MPI::Partitioner partitioner;
  std::tuple<std::vector<float>, std::vector<double>, std::vector<int>> buffers;
  std::vector<MPI_Request> requests;
};

Partitioner::Partitioner(std::size_t n_owned, std::vector<int> ghost_indices)
    : n_own(n_owned), ghosts(std::move(ghost_indices)) {
  const std::vector<int> starts = parallel::range_starts(n_owned);
  first = starts[parallel::rank()];
  dealii::IndexSet owned_set(starts.back());
  dealii::IndexSet ghost_set(starts.back());
  owned_set.add_range(first, first + n_owned);
  ghost_set.add_indices(ghosts.begin(), ghosts.end());
  exchange = std::make_shared<Exchange>();
  exchange->partitioner.reinit(owned_set, ghost_set, MPI_COMM_WORLD);
  if (ghosts.empty() && exchange->partitioner.n_import_indices() == 0)
    exchange.reset();
}

int Partitioner::local_index(int global) const {
  if (global >= first && global < first + static_cast<int>(n_own))
    return global - first;
  return static_cast<int>(n_own + (std::lower_bound(ghosts.begin(), ghosts.end(), global) - ghosts.begin()));
}

template <typename Number>
void Partitioner::start_update(Number *values) const {
  if (!exchange)
    return;
  message_count += exchange->partitioner.import_targets().size();
  exchange->partitioner.export_to_ghosted_array_start(
      0, dealii::ArrayView<const Number>(values, n_own), exchange->buffer<Number>(),
      dealii::ArrayView<Number>(values + n_own, ghosts.size()), exchange->requests);
}

template <typename Number>
void Partitioner::finish_update(Number *values) const {
  if (exchange)
    exchange->partitioner.export_to_ghosted_array_finish(
        dealii::ArrayView<Number>(values + n_own, ghosts.size()), exchange->requests);
}

template void Partitioner::start_update(float *) const;
template void Partitioner::start_update(double *) const;
template void Partitioner::start_update(int *) const;
template void Partitioner::finish_update(float *) const;
template void Partitioner::finish_update(double *) const;
template void Partitioner::finish_update(int *) const;

template <typename Number>
void Partitioner::compress(Number *values, Operation operation) const {
  if (!exchange)
    return;
  message_count += exchange->partitioner.ghost_targets().size();
  const auto how = operation == Operation::sum ? dealii::VectorOperation::add : dealii::VectorOperation::max;
  const dealii::ArrayView<Number> ghost_values(values + n_own, ghosts.size());
  const dealii::ArrayView<Number> received = exchange->buffer<Number>();
  exchange->partitioner.import_from_ghosted_array_start(how, 0, ghost_values, received, exchange->requests);
  exchange->partitioner.import_from_ghosted_array_finish(how, dealii::ArrayView<const Number>(received),
                                                         dealii::ArrayView<Number>(values, n_own),
                                                         ghost_values, exchange->requests);
}

template void Partitioner::compress(float *, Operation) const;
template void Partitioner::compress(double *, Operation) const;

std::size_t Partitioner::n_messages() {
  return message_count;
}

std::vector<int> ghosts_among(const std::vector<int> &indices, int first, std::size_t n_owned) {
  std::vector<int> ghosts;
  for (const int index : indices)
    if (index < first || index >= first + static_cast<int>(n_owned))
      ghosts.push_back(index);
  std::sort(ghosts.begin(), ghosts.end());
  ghosts.erase(std::unique(ghosts.begin(), ghosts.end()), ghosts.end());
  return ghosts;
}

} // namespace phasefield
