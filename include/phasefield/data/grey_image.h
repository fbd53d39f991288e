#pragma once

#include <cstddef>
#include <cstdint>
#include <string_view>
#include <vector>

namespace phasefield {

/// The stored values of a PNG image, which are data: gamma, colour profiles and alpha are ignored.
/// Colour becomes grey by the weights of Rec. 709.
class GreyImage {
public:
  static constexpr std::size_t maximum_pixels = std::size_t{8192} * 8192;

  explicit GreyImage(std::string_view png_bytes);

  /// From 0 (black) to 1, at fractions of the width and height from the top left corner.
  /// Bilinear between the pixels' centres, and constant beyond the outermost.
  double value(double across, double down) const;

private:
  std::size_t width = 0;
  std::size_t height = 0;
  std::vector<std::uint16_t> pixels;
};

} // namespace phasefield
