#include <phasefield/data/array_readers.h>

#include <phasefield/base/errors.h>
#include <phasefield/base/text.h>
#include <phasefield/data/tiff_page.h>

#include <charconv>

namespace phasefield {
namespace {

bool is_thumbnail_or_mask(const TiffFile &file) {
  return (file.tag<std::uint32_t>(TIFFTAG_SUBFILETYPE, 0) & (FILETYPE_REDUCEDIMAGE | FILETYPE_MASK)) != 0;
}

/// Goes on to a page of the picture itself. Returns false if there is none.
bool skip_thumbnails(TiffFile &file) {
  while (is_thumbnail_or_mask(file))
    if (!file.turn_page())
      return false;
  return true;
}

std::size_t count_pages(std::string_view bytes) {
  TiffFile file(bytes);
  std::size_t count = 0;
  do
    count += is_thumbnail_or_mask(file) ? 0 : 1;
  while (file.turn_page());
  return count;
}

/// What ImageJ, OME and tifffile note in the first page about the order of the others.
class Description {
public:
  explicit Description(const TiffFile &file) : notes(file.tag<const char *>(TIFFTAG_IMAGEDESCRIPTION, "")) {}

  bool is_of_tifffile() const { return notes.rfind("{\"shape\": [", 0) == 0; }
  std::size_t n_images() const { return number_after("\nimages="); }
  std::size_t n_channels(std::size_t n_samples) const {
    return std::max(number_after("\nchannels="), number_after(" SizeC=\"") / n_samples);
  }

  std::size_t n_times() const { return std::max(number_after("\nframes="), number_after(" SizeT=\"")); }

  /// The pages run through so many axes, such as depth, time and channel.
  int n_page_axes(std::size_t n_samples) const {
    if (is_of_tifffile()) {
      int n_axes = n_samples > 1 ? -3 : -2;
      for (std::size_t at = notes.find('['); at < notes.find(']'); at = notes.find(' ', at + 1))
        n_axes += number_at(at + 1) > 1;
      return n_axes;
    }
    return (n_channels(n_samples) > 1) + (number_after("\nslices=") > 1 || number_after(" SizeZ=\"") > 1) +
           (n_times() > 1);
  }

private:
  std::size_t number_at(std::size_t position) const {
    std::size_t number = 1;
    std::from_chars(notes.data() + position, notes.data() + notes.size(), number);
    return number;
  }

  std::size_t number_after(const std::string &key) const {
    const std::size_t at = notes.find(key);
    return at == std::string::npos ? 1 : number_at(at + key.size());
  }

  std::string notes;
};

/// ImageJ may describe only the first slice of a stack, and put the others straight after it.
Array read_unlisted_slices(const TiffFile &file, std::string_view bytes, std::size_t n_slices,
                           std::size_t byte_limit) {
  const TiffPage page(file);
  Array array = page.array_for(n_slices, byte_limit);
  const std::uint64_t start = TIFFGetStrileOffset(file.handle(), 0), size = array.size() * array.type.size;
  if (!page.is_plain() || TIFFIsTiled(file.handle()) ||
      file.tag<std::uint16_t>(TIFFTAG_COMPRESSION, COMPRESSION_NONE) != COMPRESSION_NONE ||
      start > bytes.size() || size > bytes.size() - start)
    TiffFile::damaged(text("it should have ", n_slices, " slices, and has one"));
  array.bytes = bytes.substr(start, size);
  array.type.is_big_endian = TIFFIsBigEndian(file.handle());
  array.load = array.type.loader();
  return array;
}

Array read_pages(TiffFile &file, std::size_t n_pages, std::size_t byte_limit) {
  const TiffPage first(file);
  Array array = first.array_for(n_pages, byte_limit);
  array.bytes.reserve(array.size() * array.type.size);
  for (std::size_t number = 1; number <= n_pages; ++number) {
    if (number > 1 && !(file.turn_page() && skip_thumbnails(file)))
      TiffFile::damaged();
    const TiffPage page(file);
    if (!page.is_like(first))
      throw InputError(text("its page ", number,
                            " differs from the first in size or type. Save a stack of "
                            "equal slices, or one page alone."));
    page.append_to(array, byte_limit);
  }
  return array;
}

/// The tag tells at which sides the first row and the first column are shown.
void orient(Array &array, std::uint16_t orientation) {
  if (orientation >= ORIENTATION_LEFTTOP)
    array.swap_axes(0, 1);
  const int corner = (orientation - 1) % 4; // clockwise from the top left
  if (corner == 1 || corner == 2)
    array.reverse_axis(0);
  if (corner >= 2)
    array.reverse_axis(1);
}

} // namespace

Array read_tiff(std::string_view bytes, std::size_t byte_limit) {
  const std::size_t n_pages = count_pages(bytes);
  TiffFile file(bytes);
  if (!skip_thumbnails(file))
    throw InputError("it holds only thumbnails. Save the picture itself.");
  const TiffPage page(file);
  const Description description(file);
  if (description.n_page_axes(page.n_samples) > 1)
    throw InputError("its pages run through more than one of depth, time and channel. Save the slices of one "
                     "time and one channel.");
  if (n_pages > 1 && description.n_images() > n_pages)
    TiffFile::damaged(text("it should have ", description.n_images(), " slices, and has ", n_pages));

  Array array = description.n_images() > n_pages
                    ? read_unlisted_slices(file, bytes, description.n_images(), byte_limit)
                    : read_pages(file, n_pages, byte_limit);
  orient(array, page.orientation);
  array.is_picture = true;
  array.n_axes = array.shape[2] > 1 ? 3 : 2;
  array.kind = array.shape[2] > 1 ? "a TIFF stack" : "a TIFF image";
  if (description.n_channels(page.n_samples) > 1)
    array.warnings.emplace_back("the file calls its pages channels, and they are read as slices along z; if "
                                "they are not, save one channel alone");
  if (description.n_times() > 1)
    array.warnings.emplace_back(
        "the file calls its pages times, and they are read as slices along z; if they "
        "are not, save one time alone");
  if (description.is_of_tifffile() && page.n_bits == 1 && page.photometric == PHOTOMETRIC_MINISWHITE)
    array.warnings.emplace_back("tifffile has saved True as black, which is read as 0; to read it as 1, save "
                                "with photometric='minisblack', or as .npy");
  return array;
}

} // namespace phasefield
