#include <phasefield/base/parallel.h>

#include <phasefield/base/errors.h>

#include <mpi.h>

#include <algorithm>
#include <new>

namespace phasefield::parallel {
namespace {

std::size_t reduction_count = 0;

void reduce(double *values, std::size_t n, MPI_Op operation) {
  ++reduction_count;
  MPI_Allreduce(MPI_IN_PLACE, values, static_cast<int>(n), MPI_DOUBLE, operation, MPI_COMM_WORLD);
}

} // namespace

int rank() {
  int value = 0;
  MPI_Comm_rank(MPI_COMM_WORLD, &value);
  return value;
}

int n_ranks() {
  int value = 0;
  MPI_Comm_size(MPI_COMM_WORLD, &value);
  return value;
}

void sum(std::vector<double> &values) {
  reduce(values.data(), values.size(), MPI_SUM);
}

void max(std::vector<double> &values) {
  reduce(values.data(), values.size(), MPI_MAX);
}

double sum(double value) {
  reduce(&value, 1, MPI_SUM);
  return value;
}

double max(double value) {
  reduce(&value, 1, MPI_MAX);
  return value;
}

double min(double value) {
  return -max(-value);
}

bool any(bool condition) {
  return max(condition ? 1. : 0.) > 0;
}

std::size_t n_reductions() {
  return reduction_count;
}

std::string broadcast(std::string text, int from) {
  int size = static_cast<int>(text.size());
  MPI_Bcast(&size, 1, MPI_INT, from, MPI_COMM_WORLD);
  text.resize(size);
  MPI_Bcast(text.data(), size, MPI_CHAR, from, MPI_COMM_WORLD);
  return text;
}

std::string first_message(const std::string &text) {
  const int from = static_cast<int>(min(text.empty() ? n_ranks() : rank()));
  return from == n_ranks() ? std::string() : broadcast(text, from);
}

void together(const std::function<void()> &work) {
  constexpr char bad_input = 'i';
  constexpr char failed_run = 'r';
  std::string failure;
  try {
    work();
  } catch (const InputError &error) {
    failure = bad_input + std::string(error.what());
  } catch (const std::bad_alloc &) {
    failure = failed_run + std::string("out of memory; use a coarser mesh or more nodes");
  } catch (const std::exception &error) {
    failure = failed_run + std::string(error.what());
  }
  failure = first_message(failure);
  if (failure.empty())
    return;
  if (failure.front() == bad_input)
    throw InputError(failure.substr(1));
  throw RunError(failure.substr(1));
}

void on_root(const std::function<void()> &work) {
  together([&] {
    if (is_root())
      work();
  });
}

void gather_bytes(const void *mine, std::size_t size, void *all) {
  const int count = static_cast<int>(size);
  MPI_Allgather(mine, count, MPI_BYTE, all, count, MPI_BYTE, MPI_COMM_WORLD);
}

std::vector<int> exchange_counts(const std::vector<int> &counts) {
  std::vector<int> received(counts.size());
  MPI_Alltoall(counts.data(), 1, MPI_INT, received.data(), 1, MPI_INT, MPI_COMM_WORLD);
  return received;
}

void exchange_items(std::size_t item_size, const std::vector<const void *> &sent,
                    const std::vector<int> &n_sent, void *received, const std::vector<int> &n_received) {
  constexpr int tag = 7101;
  MPI_Datatype item = MPI_DATATYPE_NULL;
  MPI_Type_contiguous(static_cast<int>(item_size), MPI_BYTE, &item);
  MPI_Type_commit(&item);
  std::vector<MPI_Request> requests;
  char *target = static_cast<char *>(received);
  for (int r = 0; r < n_ranks(); ++r) {
    if (n_received[r] > 0)
      MPI_Irecv(target, n_received[r], item, r, tag, MPI_COMM_WORLD, &requests.emplace_back());
    if (n_sent[r] > 0)
      MPI_Isend(sent[r], n_sent[r], item, r, tag, MPI_COMM_WORLD, &requests.emplace_back());
    target += item_size * n_received[r];
  }
  MPI_Waitall(static_cast<int>(requests.size()), requests.data(), MPI_STATUSES_IGNORE);
  MPI_Type_free(&item);
}

std::vector<int> range_starts(std::size_t n_owned) {
  std::vector<int> starts{0};
  for (const std::size_t count : all_gather(n_owned))
    starts.push_back(starts.back() + static_cast<int>(count));
  return starts;
}

int owner(const std::vector<int> &range_starts, int index) {
  return static_cast<int>(std::upper_bound(range_starts.begin(), range_starts.end(), index) -
                          range_starts.begin() - 1);
}

} // namespace phasefield::parallel
