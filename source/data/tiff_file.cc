#include <phasefield/data/tiff_file.h>

#include <phasefield/base/errors.h>

#include <algorithm>
#include <array>
#include <cstdio>

namespace phasefield {
namespace {

/// Before version 4.5, libtiff has one handler for all files, and passes it nothing of ours.
std::array<char, 160> last_error{};

void keep_error(const char *, const char *format, va_list arguments) {
  std::vsnprintf(last_error.data(), last_error.size(), format, arguments);
}

TiffFile &file_of(thandle_t handle) {
  return *static_cast<TiffFile *>(handle);
}

} // namespace

TiffFile::TiffFile(std::string_view file_bytes)
    : bytes(file_bytes), other_error_handler(TIFFSetErrorHandler(keep_error)),
      other_warning_handler(TIFFSetWarningHandler(nullptr)) {
  const auto read = [](thandle_t handle, void *target, tmsize_t size) {
    TiffFile &file = file_of(handle);
    const std::size_t n_read = file.position < file.bytes.size()
                                   ? file.bytes.copy(static_cast<char *>(target), size, file.position)
                                   : 0;
    file.position += n_read;
    return static_cast<tmsize_t>(n_read);
  };
  const auto seek = [](thandle_t handle, toff_t offset, int whence) -> toff_t {
    TiffFile &file = file_of(handle);
    return file.position = offset + (whence == SEEK_CUR   ? file.position
                                     : whence == SEEK_END ? file.bytes.size()
                                                          : 0);
  };
  last_error = {};
  tiff = TIFFClientOpen(
      "TIFF", "rm", this, read, [](thandle_t, void *, tmsize_t) { return tmsize_t{0}; }, seek,
      [](thandle_t) { return 0; }, [](thandle_t handle) -> toff_t { return file_of(handle).bytes.size(); },
      nullptr, nullptr);
  if (tiff == nullptr) {
    close();
    damaged();
  }
}

TiffFile::~TiffFile() {
  close();
}

void TiffFile::close() {
  if (tiff != nullptr)
    TIFFClose(tiff);
  TIFFSetErrorHandler(other_error_handler);
  TIFFSetWarningHandler(other_warning_handler);
}

bool TiffFile::turn_page() {
  if (TIFFLastDirectory(tiff))
    return false;
  if (!TIFFReadDirectory(tiff))
    damaged();
  return true;
}

void TiffFile::damaged(const std::string &cause) {
  std::string shown = cause.empty() ? last_error.data() : cause;
  std::replace_if(
      shown.begin(), shown.end(), [](unsigned char letter) { return letter < ' ' || letter > '~'; }, '?');
  throw InputError("the TIFF file is damaged (" + (shown.empty() ? "it cannot be decoded" : shown) +
                   "). Save or copy it again.");
}

} // namespace phasefield
