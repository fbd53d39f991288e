#pragma once

#include <tiffio.h>

#include <cstdint>
#include <string>
#include <string_view>

namespace phasefield {

/// A TIFF file in memory, open at its first page. libtiff prints nothing while it lives.
class TiffFile {
public:
  /// The bytes must outlive this object.
  explicit TiffFile(std::string_view bytes);
  ~TiffFile();
  TiffFile(const TiffFile &) = delete;
  TiffFile &operator=(const TiffFile &) = delete;

  TIFF *handle() const { return tiff; }

  /// `Number` must be the type that libtiff has for the tag.
  template <typename Number>
  Number tag(std::uint32_t name, Number fallback) const {
    TIFFGetField(tiff, name, &fallback);
    return fallback;
  }

  /// Returns false at the last page.
  bool turn_page();

  /// With libtiff's last error, if no cause is given.
  [[noreturn]] static void damaged(const std::string &cause = "");

private:
  void close();

  std::string_view bytes;
  std::uint64_t position = 0;
  TIFFErrorHandler other_error_handler;
  TIFFErrorHandler other_warning_handler;
  TIFF *tiff = nullptr;
};

} // namespace phasefield
