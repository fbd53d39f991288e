#pragma once

#include <cstddef>

namespace phasefield {

inline constexpr bool is_big_endian_machine = __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__;

/// How a file stores a number.
struct NumberType {
  enum Kind { unsigned_integer, signed_integer, real };
  using Loader = double (*)(const char *bytes);

  Kind kind = real;
  /// In bytes.
  std::size_t size = sizeof(double);
  bool is_big_endian = is_big_endian_machine;

  /// The function that reads one such number, or null if there is no such type.
  Loader loader() const;

  bool operator==(const NumberType &other) const {
    return kind == other.kind && size == other.size && is_big_endian == other.is_big_endian;
  }
};

} // namespace phasefield
