#include <phasefield/data/array.h>

#include <phasefield/base/errors.h>
#include <phasefield/base/text.h>

#include <cstring>

namespace phasefield {

Array::Array(const Shape &shape, NumberType type, std::size_t byte_limit)
    : shape(shape), type(type), load(type.loader()) {
  auto n_bytes = static_cast<double>(type.size);
  for (const std::size_t length : shape)
    n_bytes *= static_cast<double>(length);
  if (n_bytes == 0)
    throw InputError("it holds no values. Save it again.");
  if (n_bytes > static_cast<double>(byte_limit))
    throw InputError(text("its ", shape[0], " x ", shape[1], " x ", shape[2], " values take ",
                          rounded(n_bytes / (1 << 20)), " MiB, and the limit is ", byte_limit >> 20,
                          " MiB. Crop it, bin it, or save it with fewer bits."));
  std::size_t stride = type.size;
  for (int d = 0; d < 3; stride *= shape[d++])
    strides[d] = static_cast<std::ptrdiff_t>(stride);
}

void Array::store(std::size_t position, double number) {
  const auto put = [&](auto typed) { std::memcpy(&bytes[position * sizeof(typed)], &typed, sizeof(typed)); };
  if (type.size == 1)
    put(static_cast<std::uint8_t>(number));
  else if (type.size == 2)
    put(static_cast<std::uint16_t>(number));
  else
    put(number);
}

void Array::store_colour(std::size_t position, double red, double green, double blue) {
  // Lossy compression tints a grey picture a little.
  has_colour = has_colour || std::max({red, green, blue}) - std::min({red, green, blue}) > 0.02 * white;
  const double weighted = 2126 * red + 7152 * green + 722 * blue;
  store(position, (weighted + (type.kind == NumberType::real ? 0 : 5000)) / 10000);
}

void Array::swap_axes(int a, int b) {
  std::swap(shape[a], shape[b]);
  std::swap(strides[a], strides[b]);
}

void Array::reverse_axis(int axis) {
  first += static_cast<std::ptrdiff_t>(shape[axis] - 1) * strides[axis];
  strides[axis] = -strides[axis];
}

} // namespace phasefield
