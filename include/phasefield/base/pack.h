#pragma once

#include <phasefield/base/vector.h>

#include <cstdint>
#include <cstring>
#include <type_traits>
#include <utility>

namespace phasefield {

template <typename Number, std::size_t bytes = register_bytes>
struct PackOf {
  typedef Number type __attribute__((vector_size(bytes)));
};

/// As many numbers as a vector register holds.
template <typename Number>
using Pack = typename PackOf<Number>::type;

template <typename Number>
inline constexpr std::size_t pack_width = register_bytes / sizeof(Number);

/// These two need no alignment.
template <typename Number>
Pack<Number> load_pack(const Number *from) {
  Pack<Number> pack;
  std::memcpy(&pack, from, sizeof(pack));
  return pack;
}

template <typename Number>
void store_pack(const Pack<Number> &pack, Number *to) {
  std::memcpy(to, &pack, sizeof(pack));
}

template <typename Number, std::size_t... lane>
[[gnu::always_inline]] inline Pack<Number> gather_pack(const Number *x, const int *indices,
                                                       std::index_sequence<lane...>) {
  return Pack<Number>{x[indices[lane]]...};
}

template <typename Number>
[[gnu::always_inline]] inline Pack<Number> gather_pack(const Number *x, const int *indices) {
  return gather_pack(x, indices, std::make_index_sequence<pack_width<Number>>());
}

template <typename Number, std::size_t... lane>
[[gnu::always_inline]] inline Pack<Number> in_lanes(std::uint32_t bits, const Pack<Number> &values,
                                                    std::index_sequence<lane...>) {
  using Integer = std::conditional_t<sizeof(Number) == 4, std::int32_t, std::int64_t>;
  return (Pack<Integer>{Integer{1} << lane...} & static_cast<Integer>(bits)) != 0 ? values : Pack<Number>{};
}

/// The values in the lanes whose bits are set, and zero in the others.
template <typename Number>
[[gnu::always_inline]] inline Pack<Number> in_lanes(std::uint32_t bits, const Pack<Number> &values) {
  return in_lanes<Number>(bits, values, std::make_index_sequence<pack_width<Number>>());
}

} // namespace phasefield
