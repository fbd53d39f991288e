#pragma once

#include <cstdint>
#include <cstring>

namespace phasefield {

/// Adds a number to a hash, by which a resumed run tells whether a file has changed.
inline void add_to_hash(std::uint64_t &hash, double number) {
  std::uint64_t bits = 0;
  std::memcpy(&bits, &number, sizeof(bits));
  hash = (hash ^ bits ^ bits >> 32) * 0x9E3779B97F4A7C15 + 1;
  hash ^= hash >> 29;
}

} // namespace phasefield
