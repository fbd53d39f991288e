#include <phasefield/base/halo.h>

#include <phasefield/base/parallel.h>

#include <mpi.h>

#include <algorithm>
#include <utility>

namespace phasefield {

Halo::Halo(std::size_t n_owned, std::vector<int> ghost_indices)
    : n_own(n_owned), ghosts(std::move(ghost_indices)) {
  const std::vector<int> starts = parallel::range_starts(n_owned);
  first = starts[parallel::rank()];
  std::vector<std::vector<int>> wanted(parallel::n_ranks());
  for (const int ghost : ghosts) {
    const int owner = parallel::owner(starts, ghost);
    wanted[owner].push_back(ghost - starts[owner]);
  }
  std::vector<int> counts;
  shared = parallel::all_to_all(wanted, &counts);
  const auto append = [](std::vector<Neighbour> &list, int rank, int count) {
    if (count > 0)
      list.push_back({rank, list.empty() ? 0 : list.back().begin + list.back().count, count});
  };
  for (int rank = 0; rank < parallel::n_ranks(); ++rank) {
    append(owners, rank, static_cast<int>(wanted[rank].size()));
    append(borrowers, rank, counts[rank]);
  }
}

template <typename Number>
void Halo::exchange(const std::vector<Neighbour> &to, const Number *sent, const std::vector<Neighbour> &from,
                    Number *received) {
  if (to.empty() && from.empty())
    return;
  constexpr int tag = 7102;
  constexpr int bytes = sizeof(Number);
  static std::vector<MPI_Request> requests;
  requests.clear();
  for (const Neighbour &n : from)
    MPI_Irecv(received + n.begin, n.count * bytes, MPI_BYTE, n.rank, tag, MPI_COMM_WORLD,
              &requests.emplace_back());
  for (const Neighbour &n : to)
    MPI_Isend(sent + n.begin, n.count * bytes, MPI_BYTE, n.rank, tag, MPI_COMM_WORLD,
              &requests.emplace_back());
  MPI_Waitall(static_cast<int>(requests.size()), requests.data(), MPI_STATUSES_IGNORE);
}

template <typename Number>
void Halo::update(Number *values) const {
  static std::vector<Number> buffer;
  buffer.resize(std::max(buffer.size(), shared.size()));
  for (std::size_t i = 0; i < shared.size(); ++i)
    buffer[i] = values[shared[i]];
  exchange(borrowers, buffer.data(), owners, values + n_own);
}

template void Halo::update(float *) const;
template void Halo::update(double *) const;
template void Halo::update(int *) const;

void Halo::combine(double *values, Combine how) const {
  std::vector<double> buffer(shared.size());
  exchange(owners, values + n_own, borrowers, buffer.data());
  for (std::size_t i = 0; i < shared.size(); ++i) {
    double &value = values[shared[i]];
    value = how == Combine::sum ? value + buffer[i] : std::max(value, buffer[i]);
  }
}

} // namespace phasefield
