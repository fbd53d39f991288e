#pragma once

#include <phasefield/base/point.h>

#include <cstdint>
#include <cstring>
#include <string>

namespace phasefield {

/// Adds a word to a hash, with the output function of Steele, Lea and Flood's SplitMix64.
inline std::uint64_t split_mix(std::uint64_t state, std::uint64_t added) {
  std::uint64_t bits = (state ^ added) + 0x9e3779b97f4a7c15;
  bits = (bits ^ bits >> 30) * 0xbf58476d1ce4e5b9;
  bits = (bits ^ bits >> 27) * 0x94d049bb133111eb;
  return bits ^ bits >> 31;
}

/// A hash as a number in [0, 1).
inline double unit_interval(std::uint64_t bits) {
  return static_cast<double>(bits >> 11) * 0x1p-53;
}

inline std::uint64_t bits_of(double value) {
  std::uint64_t bits = 0;
  std::memcpy(&bits, &value, sizeof bits);
  return bits;
}

/// Uniform in [-1, 1]: a hash of the seed, the field and the position, rounded on a fine lattice of the box.
/// It is the same on any ranks and in any units.
class Noise {
public:
  Noise(std::uint64_t seed, const std::string &field, const Box &bounds);
  double operator()(const Point &) const;

private:
  std::uint64_t key;
  Box bounds;
};

} // namespace phasefield
