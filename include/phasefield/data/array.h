#pragma once

#include <phasefield/base/point.h>
#include <phasefield/data/number_type.h>

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

namespace phasefield {

/// Every rank holds all of an array.
inline constexpr std::size_t max_array_bytes = std::size_t{1} << 30;

/// Numbers on a regular grid. They keep the type and the order that their file gave them, so that a tomogram
/// takes no more memory than its voxels.
struct Array {
  using Shape = std::array<std::size_t, 3>;

  /// Where a file puts its values.
  struct Coordinates {
    /// Of the first value.
    Point origin{};
    Point spacing{1, 1, 1};
    bool is_at_cell_centers = false;
  };

  /// Without any bytes yet, and with x running fastest. Throws InputError if it is empty, or past the limit.
  Array(const Shape &, NumberType, std::size_t byte_limit = max_array_bytes);

  std::size_t size() const { return shape[0] * shape[1] * shape[2]; }
  /// The stored number.
  double at(std::size_t i, std::size_t j, std::size_t k) const {
    return load(bytes.data() + first + static_cast<std::ptrdiff_t>(i) * strides[0] +
                static_cast<std::ptrdiff_t>(j) * strides[1] + static_cast<std::ptrdiff_t>(k) * strides[2]);
  }

  /// Stores a number in an array of 8- or 16-bit unsigned integers, or of doubles, in the machine's order.
  void store(std::size_t position, double number);
  /// Stores the grey of a colour, by the weights of Rec. 709.
  void store_colour(std::size_t position, double red, double green, double blue);

  void swap_axes(int a, int b);
  void reverse_axis(int axis);

  Shape shape;
  NumberType type;
  NumberType::Loader load;
  std::string bytes;
  /// In bytes.
  std::ptrdiff_t first = 0;
  std::array<std::ptrdiff_t, 3> strides{};

  /// The axes that the file has, of any length.
  int n_axes = 3;
  /// Whether the second index runs down from the highest y.
  bool is_picture = false;
  /// The stored number that stands for 1.
  double white = 1;
  /// What a reader that widens a picture stores for each count of its file.
  double count_size = 1;
  bool has_colour = false;
  std::optional<Coordinates> coordinates;
  /// As in "a TIFF stack".
  std::string kind;
  std::vector<std::string> warnings;
};

} // namespace phasefield
