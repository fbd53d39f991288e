#include <phasefield/data/tiff_page.h>

#include <phasefield/base/errors.h>
#include <phasefield/base/text.h>

#include <cstring>
#include <memory>
#include <tuple>

namespace phasefield {
namespace {

constexpr double deepest_white = 65535;

std::vector<std::array<double, 3>> palette_of(const TiffFile &file, std::size_t n_entries) {
  std::uint16_t *red = nullptr, *green = nullptr, *blue = nullptr;
  if (!TIFFGetField(file.handle(), TIFFTAG_COLORMAP, &red, &green, &blue))
    TiffFile::damaged("its palette is missing");
  // The standard asks for 8-bit colours times 257. Some writers take 256, and some 1.
  unsigned all_bits = 0;
  for (std::size_t i = 0; i < n_entries; ++i)
    all_bits |= red[i] | green[i] | blue[i];
  const double factor = all_bits < 256 ? 257 : all_bits % 256 == 0 ? 257. / 256 : 1;
  std::vector<std::array<double, 3>> palette(n_entries);
  for (std::size_t i = 0; i < n_entries; ++i)
    palette[i] = {factor * red[i], factor * green[i], factor * blue[i]};
  return palette;
}

bool has_alpha(const TiffFile &file) {
  std::uint16_t count = 0, *meanings = nullptr;
  return TIFFGetField(file.handle(), TIFFTAG_EXTRASAMPLES, &count, &meanings) && count == 1 &&
         meanings[0] != EXTRASAMPLE_UNSPECIFIED;
}

} // namespace

TiffPage::TiffPage(const TiffFile &file)
    : width(file.tag<std::uint32_t>(TIFFTAG_IMAGEWIDTH, 0)),
      height(file.tag<std::uint32_t>(TIFFTAG_IMAGELENGTH, 0)),
      n_bits(file.tag<std::uint16_t>(TIFFTAG_BITSPERSAMPLE, 1)),
      n_samples(file.tag<std::uint16_t>(TIFFTAG_SAMPLESPERPIXEL, 1)),
      photometric(file.tag<std::uint16_t>(TIFFTAG_PHOTOMETRIC, PHOTOMETRIC_MINISBLACK)),
      orientation(file.tag<std::uint16_t>(TIFFTAG_ORIENTATION, ORIENTATION_TOPLEFT)), file(file),
      is_planar(file.tag<std::uint16_t>(TIFFTAG_PLANARCONFIG, PLANARCONFIG_CONTIG) == PLANARCONFIG_SEPARATE) {
  const auto compression = file.tag<std::uint16_t>(TIFFTAG_COMPRESSION, COMPRESSION_NONE);
  if (!TIFFIsCODECConfigured(compression))
    throw InputError(
        text("libtiff lacks its compression, number ", compression, ". Save it with Deflate or LZW."));
  if (photometric == PHOTOMETRIC_YCBCR && compression == COMPRESSION_JPEG && !is_planar) {
    TIFFSetField(file.handle(), TIFFTAG_JPEGCOLORMODE, JPEGCOLORMODE_RGB);
    photometric = PHOTOMETRIC_RGB;
  }
  if (photometric > PHOTOMETRIC_PALETTE)
    throw InputError("its colours are not grey, RGB or a palette. Save it as a grey picture.");
  if (photometric == PHOTOMETRIC_RGB ? n_samples < 3 || n_samples > 4
                                     : n_samples != (has_alpha(file) ? 2 : 1))
    throw InputError(
        text("its pixels have ", n_samples, " channels. Save the one you want as a grey picture."));
  if (file.tag<std::uint32_t>(TIFFTAG_IMAGEDEPTH, 1) != 1)
    throw InputError("it holds a volume in one page. Save it with one page for each slice.");

  const auto format = file.tag<std::uint16_t>(TIFFTAG_SAMPLEFORMAT, SAMPLEFORMAT_UINT);
  stored = {format == SAMPLEFORMAT_IEEEFP ? NumberType::real
            : format == SAMPLEFORMAT_INT  ? NumberType::signed_integer
                                          : NumberType::unsigned_integer,
            n_bits / 8};
  load = n_bits % 8 == 0 && n_bits <= 64 ? stored.loader() : nullptr;
  if (format > SAMPLEFORMAT_VOID)
    throw InputError("it holds complex numbers. Save their real part or their size.");
  if (n_bits == 0 || (!is_shade() && (load == nullptr || photometric == PHOTOMETRIC_PALETTE)))
    throw InputError(
        text("its samples of ", n_bits, " bits are of an unusual kind. Save it with 32-bit floats."));
  if (photometric == PHOTOMETRIC_PALETTE)
    palette = palette_of(file, std::size_t{1} << n_bits);
}

bool TiffPage::is_like(const TiffPage &other) const {
  const auto traits = [](const TiffPage &page) {
    return std::tie(page.width, page.height, page.n_bits, page.photometric, page.orientation, page.stored);
  };
  return traits(*this) == traits(other);
}

bool TiffPage::is_plain() const {
  return load != nullptr && n_samples == 1 &&
         (photometric == PHOTOMETRIC_MINISBLACK || (photometric == PHOTOMETRIC_MINISWHITE && !is_shade()));
}

Array TiffPage::array_for(std::size_t n_pages, std::size_t byte_limit) const {
  const bool is_grey = photometric <= PHOTOMETRIC_MINISBLACK;
  const NumberType type = is_plain() ? stored
                          : is_shade()
                              ? NumberType{NumberType::unsigned_integer, is_grey && n_bits <= 8 ? 1U : 2U}
                              : NumberType();
  Array array({width, height, n_pages}, type, byte_limit);
  if (is_shade())
    array.white = is_grey ? (1U << n_bits) - 1 : deepest_white;
  if (is_shade() && !is_grey)
    array.count_size = deepest_white / ((1U << (photometric == PHOTOMETRIC_PALETTE ? 8 : n_bits)) - 1);
  return array;
}

double TiffPage::sample(const Rows &rows, std::size_t x, std::size_t channel) const {
  const char *row = rows[is_planar ? channel : 0];
  const std::size_t index = is_planar ? x : x * n_samples + channel;
  if (load != nullptr)
    return load(row + index * stored.size);
  unsigned number = 0;
  for (std::size_t bit = index * n_bits; bit < (index + 1) * n_bits; ++bit)
    number = 2 * number + (static_cast<unsigned char>(row[bit / 8]) >> (7 - bit % 8) & 1);
  return number;
}

void TiffPage::convert(const Rows &rows, std::size_t n_pixels, Array &array, std::size_t position) const {
  if (is_plain()) {
    std::memcpy(&array.bytes[position * stored.size], rows[0], n_pixels * stored.size);
    return;
  }
  const double scale = is_shade() ? deepest_white / ((1U << n_bits) - 1) : 1;
  for (std::size_t x = 0; x < n_pixels; ++x) {
    const double first = sample(rows, x, 0);
    if (photometric == PHOTOMETRIC_RGB)
      array.store_colour(position + x, scale * first, scale * sample(rows, x, 1), scale * sample(rows, x, 2));
    else if (photometric == PHOTOMETRIC_PALETTE) {
      const auto [red, green, blue] = palette[static_cast<std::size_t>(first)];
      array.store_colour(position + x, red, green, blue);
    } else
      array.store(position + x,
                  photometric == PHOTOMETRIC_MINISWHITE && is_shade() ? array.white - first : first);
  }
}

void TiffPage::append_to(Array &array, std::size_t byte_limit) const {
  // A strip is read as a tile of the page's width.
  TIFF *tiff = file.handle();
  const bool is_tiled = TIFFIsTiled(tiff);
  const std::size_t tile_width = is_tiled ? file.tag<std::uint32_t>(TIFFTAG_TILEWIDTH, 0) : width;
  const std::size_t tile_height =
      is_tiled ? file.tag<std::uint32_t>(TIFFTAG_TILELENGTH, 0)
               : std::min<std::size_t>(height, file.tag<std::uint32_t>(TIFFTAG_ROWSPERSTRIP, height));
  const std::size_t row_size = (tile_width * (is_planar ? 1 : n_samples) * n_bits + 7) / 8;
  if (row_size == 0 || tile_height == 0)
    TiffFile::damaged("its tiles are empty");
  if (tile_height > byte_limit / row_size)
    throw InputError(text("one of its strips or tiles takes more than the limit of ", byte_limit >> 20,
                          " MiB. Crop it, or save it as a grey picture."));
  const std::size_t tile_size = row_size * tile_height;
  const std::uint16_t n_planes = is_planar && photometric == PHOTOMETRIC_RGB ? 3 : 1;
  std::string planes(n_planes * tile_size, '\0');

  const std::size_t start = array.bytes.size() / array.type.size;
  for (std::size_t top = 0; top < height; top += tile_height)
    for (std::size_t left = 0; left < width; left += tile_width) {
      const std::size_t n_rows = std::min(tile_height, height - top);
      const auto size = static_cast<tmsize_t>(is_tiled ? tile_size : n_rows * row_size);
      for (std::uint16_t plane = 0; plane < n_planes; ++plane) {
        char *target = &planes[plane * tile_size];
        const std::uint32_t tile =
            is_tiled ? TIFFComputeTile(tiff, left, top, 0, plane) : TIFFComputeStrip(tiff, top, plane);
        if ((is_tiled ? TIFFReadEncodedTile : TIFFReadEncodedStrip)(tiff, tile, target, size) != size)
          TiffFile::damaged();
      }
      array.bytes.resize((start + (top + n_rows) * width) * array.type.size);
      for (std::size_t y = 0; y < n_rows; ++y) {
        Rows rows{};
        for (std::size_t plane = 0; plane < n_planes; ++plane)
          rows[plane] = &planes[plane * tile_size + y * row_size];
        convert(rows, std::min(tile_width, width - left), array, start + (top + y) * width + left);
      }
    }
}

} // namespace phasefield
