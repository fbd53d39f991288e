#include <phasefield/data/number_type.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <cstring>

namespace phasefield {
namespace {

/// IEEE 754's binary16.
struct Half {
  std::uint16_t bits;

  explicit operator double() const {
    const int exponent = bits >> 10 & 31, fraction = bits & 1023;
    const double size = exponent == 31  ? (fraction == 0 ? HUGE_VAL : NAN)
                        : exponent == 0 ? std::ldexp(fraction, -24)
                                        : std::ldexp(1024 + fraction, exponent - 25);
    return bits >> 15 ? -size : size;
  }
};

template <typename Number, bool MustSwap>
double load(const char *bytes) {
  std::array<char, sizeof(Number)> copy{};
  std::memcpy(copy.data(), bytes, copy.size());
  if (MustSwap)
    std::reverse(copy.begin(), copy.end());
  Number number{};
  std::memcpy(&number, copy.data(), copy.size());
  return static_cast<double>(number);
}

/// For the first of these types that has the size.
template <typename Number, typename... Others>
NumberType::Loader loader_among(std::size_t size, bool must_swap) {
  if (size == sizeof(Number))
    return must_swap ? load<Number, true> : load<Number, false>;
  if constexpr (sizeof...(Others) > 0)
    return loader_among<Others...>(size, must_swap);
  return nullptr;
}

} // namespace

NumberType::Loader NumberType::loader() const {
  const bool must_swap = is_big_endian != is_big_endian_machine;
  if (kind == unsigned_integer)
    return loader_among<std::uint8_t, std::uint16_t, std::uint32_t, std::uint64_t>(size, must_swap);
  if (kind == signed_integer)
    return loader_among<std::int8_t, std::int16_t, std::int32_t, std::int64_t>(size, must_swap);
  return loader_among<Half, float, double, long double>(size, must_swap);
}

} // namespace phasefield
