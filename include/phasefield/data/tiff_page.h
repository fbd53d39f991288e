#pragma once

#include <phasefield/data/array.h>
#include <phasefield/data/tiff_file.h>

namespace phasefield {

/// The pixels of the page at which a TIFF file is open.
class TiffPage {
public:
  /// Throws InputError for a kind of pixel that is not one number.
  explicit TiffPage(const TiffFile &);

  /// Whether the two can be slices of one array.
  bool is_like(const TiffPage &) const;
  /// Whether the array holds the samples just as the file does.
  bool is_plain() const;

  /// Without any bytes yet.
  Array array_for(std::size_t n_pages, std::size_t byte_limit) const;
  void append_to(Array &, std::size_t byte_limit) const;

  std::size_t width, height, n_bits, n_samples;
  std::uint16_t photometric, orientation;

private:
  /// One row of a strip or tile, for each of the planes that are read.
  using Rows = std::array<const char *, 3>;

  bool is_shade() const { return stored.kind == NumberType::unsigned_integer && n_bits <= 16; }
  double sample(const Rows &, std::size_t x, std::size_t channel) const;
  void convert(const Rows &, std::size_t n_pixels, Array &, std::size_t position) const;

  const TiffFile &file;
  NumberType stored;
  /// Null if the samples are not whole bytes.
  NumberType::Loader load = nullptr;
  bool is_planar;
  std::vector<std::array<double, 3>> palette;
};

} // namespace phasefield
