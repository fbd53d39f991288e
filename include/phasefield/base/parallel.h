#pragma once

#include <cstddef>
#include <cstring>
#include <functional>
#include <string>
#include <type_traits>
#include <vector>

/// The few collective operations that the program needs, over all ranks.
namespace phasefield::parallel {

int rank();
int n_ranks();
inline bool is_root() {
  return rank() == 0;
}

void sum(std::vector<double> &values);
void max(std::vector<double> &values);
double sum(double value);
double max(double value);
double min(double value);
bool any(bool condition);

/// The number of global reductions so far.
std::size_t n_reductions();

std::string broadcast(std::string text, int from = 0);

/// The text of the lowest rank that has one, on every rank.
std::string first_message(const std::string &text);

/// Runs work that does not communicate. If it throws on any rank, every rank throws that error, so none
/// hangs.
void together(const std::function<void()> &work);

/// As `together`, with work for the root alone.
void on_root(const std::function<void()> &work);

void gather_bytes(const void *mine, std::size_t size, void *all);

template <typename T>
std::vector<T> all_gather(const T &value) {
  static_assert(std::is_trivially_copyable_v<T>);
  std::vector<T> all(n_ranks());
  gather_bytes(&value, sizeof(T), all.data());
  return all;
}

std::vector<int> exchange_counts(const std::vector<int> &counts);
void exchange_items(std::size_t item_size, const std::vector<const void *> &sent,
                    const std::vector<int> &n_sent, void *received, const std::vector<int> &n_received);

/// Sends `outgoing[r]` to rank r. Returns what arrived, in the order of the senders, and how much from each.
template <typename T>
std::vector<T> all_to_all(const std::vector<std::vector<T>> &outgoing, std::vector<int> *counts = nullptr) {
  static_assert(std::is_trivially_copyable_v<T>);
  std::vector<const void *> sent;
  std::vector<int> n_sent;
  for (const auto &items : outgoing) {
    sent.push_back(items.data());
    n_sent.push_back(static_cast<int>(items.size()));
  }
  const std::vector<int> n_received = exchange_counts(n_sent);
  std::size_t total = 0;
  for (const int count : n_received)
    total += count;
  std::vector<T> received(total);
  exchange_items(sizeof(T), sent, n_sent, received.data(), n_received);
  if (counts)
    *counts = n_received;
  return received;
}

/// The items of all ranks in their order, on each of them.
template <typename T>
std::vector<T> concatenated(const std::vector<T> &items) {
  return all_to_all(std::vector(n_ranks(), items));
}

/// Where each rank's range starts when `n_owned` items a rank are numbered in order; the total comes last.
std::vector<int> range_starts(std::size_t n_owned);

/// The rank whose range holds an index.
int owner(const std::vector<int> &range_starts, int index);

} // namespace phasefield::parallel
