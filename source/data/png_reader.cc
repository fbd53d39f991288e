#include <phasefield/data/array_readers.h>

#include <phasefield/base/errors.h>

#include <png.h>

#include <algorithm>
#include <array>
#include <csetjmp>
#include <cstdio>
#include <cstring>
#include <new>
#include <string>

namespace phasefield {
namespace {

/// Owns libpng's state, and turns its errors into exceptions.
class PngDecoder {
public:
  explicit PngDecoder(std::string_view bytes) : rest(bytes) {
    png = png_create_read_struct(PNG_LIBPNG_VER_STRING, this, on_error, [](png_structp, png_const_charp) {});
    info = png_create_info_struct(png);
    if (info == nullptr)
      throw std::bad_alloc();
    png_set_read_fn(png, this, on_read);
  }
  ~PngDecoder() { png_destroy_read_struct(&png, &info, nullptr); }
  PngDecoder(const PngDecoder &) = delete;
  PngDecoder &operator=(const PngDecoder &) = delete;

  /// libpng leaves by longjmp, so `calls` must hold no object with a destructor.
  template <typename Calls>
  void guarded(const Calls &calls) {
    if (setjmp(png_jmpbuf(png)) != 0)
      throw InputError(std::string("the PNG image is damaged (") + cause.data() +
                       "). Save or copy it again.");
    calls();
  }

  png_structp png = nullptr;
  png_infop info = nullptr;

private:
  static void on_error(png_structp png, png_const_charp message) {
    auto &cause = static_cast<PngDecoder *>(png_get_error_ptr(png))->cause;
    std::snprintf(cause.data(), cause.size(), "%s", message);
    png_longjmp(png, 1);
  }

  static void on_read(png_structp png, png_bytep target, std::size_t size) {
    std::string_view &rest = static_cast<PngDecoder *>(png_get_io_ptr(png))->rest;
    if (size > rest.size())
      png_error(png, "cut short");
    std::memcpy(target, rest.data(), size);
    rest.remove_prefix(size);
  }

  std::string_view rest;
  std::array<char, 128> cause{};
};

constexpr std::size_t max_pixels = std::size_t{8192} * 8192;

/// From one or three big-endian samples. libpng's own conversion to grey would apply the file's gamma.
void store_pixel(const png_byte *pixel, std::size_t n_channels, Array &image, std::size_t position) {
  const auto sample = [&](std::size_t channel) { return 256. * pixel[2 * channel] + pixel[2 * channel + 1]; };
  if (n_channels == 1)
    image.store(position, sample(0));
  else
    image.store_colour(position, sample(0), sample(1), sample(2));
}

} // namespace

Array read_png(std::string_view png_bytes) {
  PngDecoder decoder(png_bytes);
  png_structp png = decoder.png;
  png_infop info = decoder.info;
  decoder.guarded([&] {
    // Skips text, profiles and the like, which may unpack to any size.
    png_set_keep_unknown_chunks(png, PNG_HANDLE_CHUNK_NEVER, nullptr, -1);
    png_read_info(png, info);
  });
  const std::size_t width = png_get_image_width(png, info);
  const std::size_t height = png_get_image_height(png, info);
  if (width * height > max_pixels)
    throw InputError("the image has " + std::to_string(width) + " x " + std::to_string(height) +
                     " pixels, more than 8192 x 8192 in all. Scale it down.");

  const int depth =
      png_get_color_type(png, info) == PNG_COLOR_TYPE_PALETTE ? 8 : png_get_bit_depth(png, info);
  int n_passes = 0;
  decoder.guarded([&] {
    // Deflate packs at most 1032 bytes into one.
    if (png_get_rowbytes(png, info) * height > 1032 * png_bytes.size())
      png_error(png, "cut short");
    png_set_expand_16(png);
    png_set_strip_alpha(png);
    n_passes = png_set_interlace_handling(png);
    png_read_update_info(png, info);
  });
  const std::size_t n_channels = png_get_channels(png, info);
  const std::size_t row_size = png_get_rowbytes(png, info);
  // An interlaced image comes back to each row.
  const std::size_t n_rows_kept = n_passes > 1 ? height : 1;
  std::vector<png_byte> rows(n_rows_kept * row_size);
  Array image({width, height, 1}, {NumberType::unsigned_integer, 2});
  image.bytes.resize(2 * image.size());
  image.n_axes = 2;
  image.is_picture = true;
  image.white = 65535;
  image.count_size = image.white / ((1U << depth) - 1);
  image.kind = "a PNG image";
  decoder.guarded([&] {
    for (int pass = 1; pass <= n_passes; ++pass)
      for (std::size_t y = 0; y < height; ++y) {
        png_byte *row = &rows[y % n_rows_kept * row_size];
        png_read_row(png, row, nullptr);
        for (std::size_t x = 0; pass == n_passes && x < width; ++x)
          store_pixel(row + 2 * n_channels * x, n_channels, image, y * width + x);
      }
    png_read_end(png, nullptr);
  });
  return image;
}

} // namespace phasefield
