#include "data_files.h"

#include <png.h>

#include <vector>

namespace phasefield {
namespace {

struct Format {
  int color_type = PNG_COLOR_TYPE_GRAY;
  int depth = 8;
  int interlace = PNG_INTERLACE_NONE;
};

/// Rows of samples from the top down. Palette entry i is the grey 255 - i, and the first is transparent.
std::string png_file(const Format &format, unsigned width, const std::vector<std::vector<unsigned>> &rows) {
  std::string bytes;
  png_structp png = png_create_write_struct(PNG_LIBPNG_VER_STRING, nullptr, nullptr, nullptr);
  png_infop info = png_create_info_struct(png);
  const auto append = [](png_structp writer, png_bytep data, std::size_t size) {
    static_cast<std::string *>(png_get_io_ptr(writer))->append(data, data + size);
  };
  png_set_write_fn(png, &bytes, append, [](png_structp) {});
  png_set_IHDR(png, info, width, rows.size(), format.depth, format.color_type, format.interlace,
               PNG_COMPRESSION_TYPE_DEFAULT, PNG_FILTER_TYPE_DEFAULT);
  png_set_gAMA(png, info, 0.7);
  if (format.color_type == PNG_COLOR_TYPE_PALETTE) {
    std::vector<png_color> palette(1U << format.depth);
    for (std::size_t i = 0; i < palette.size(); ++i)
      palette[i].red = palette[i].green = palette[i].blue = 255 - i;
    png_set_PLTE(png, info, palette.data(), static_cast<int>(palette.size()));
    const png_byte transparent = 0;
    png_set_tRNS(png, info, &transparent, 1, nullptr);
  }
  png_write_info(png, info);
  png_set_packing(png);
  for (int pass = png_set_interlace_handling(png); pass > 0; --pass)
    for (const std::vector<unsigned> &samples : rows) {
      std::vector<png_byte> row;
      for (const unsigned sample : samples) {
        if (format.depth == 16)
          row.push_back(sample / 256);
        row.push_back(sample % 256);
      }
      png_write_row(png, row.data());
    }
  png_write_end(png, nullptr);
  png_destroy_write_struct(&png, &info);
  return bytes;
}

class ImageData : public FileTest {
protected:
  auto read(const std::string &bytes, const Box &domain = {{0, 0, 0}, {1, 1, 0}}) const {
    return read_data(save("image.png", bytes), "c", domain);
  }
};

TEST_F(ImageData, IsTheRightWayUpAndFillsTheBox) {
  const auto image = read(png_file({}, 2, {{255, 51}, {102, 0}}), {{10, -4, 0}, {14, 4, 9}});
  EXPECT_DOUBLE_EQ(image({10, 4, 0}), 1);
  EXPECT_DOUBLE_EQ(image({14, 4, 9}), 0.2);
  EXPECT_DOUBLE_EQ(image({10, -4, 3}), 0.4);
  EXPECT_DOUBLE_EQ(image({14, -4, 0}), 0);
  EXPECT_DOUBLE_EQ(image({11.5, 2, 0}), 0.8);
  EXPECT_DOUBLE_EQ(image({12, 0, 0}), 0.4);
}

TEST_F(ImageData, EveryDepthAndColourTypeGivesTheStoredGrey) {
  struct Type {
    int color_type;
    unsigned n_colors;
    bool has_alpha;
    std::vector<int> depths;
  };
  constexpr unsigned width = 11, height = 9;
  for (const Type &type :
       {Type{PNG_COLOR_TYPE_GRAY, 1, false, {1, 2, 4, 8, 16}},
        Type{PNG_COLOR_TYPE_PALETTE, 1, false, {1, 2, 4, 8}},
        Type{PNG_COLOR_TYPE_GRAY_ALPHA, 1, true, {8, 16}}, Type{PNG_COLOR_TYPE_RGB, 3, false, {8, 16}},
        Type{PNG_COLOR_TYPE_RGB_ALPHA, 3, true, {8, 16}}})
    for (const int depth : type.depths)
      for (const int interlace : {PNG_INTERLACE_NONE, PNG_INTERLACE_ADAM7}) {
        const unsigned white = (1U << depth) - 1;
        const auto sample = [&](unsigned x, unsigned y) { return (4099 * x + 7013 * y + x * y / 3) & white; };
        std::vector<std::vector<unsigned>> rows(height);
        for (unsigned y = 0; y < height; ++y)
          for (unsigned x = 0; x < width; ++x) {
            rows[y].insert(rows[y].end(), type.n_colors, sample(x, y));
            rows[y].insert(rows[y].end(), type.has_alpha ? 1 : 0, 20 * x);
          }
        const auto image = read(png_file({type.color_type, depth, interlace}, width, rows));
        for (unsigned y = 0; y < height; ++y)
          for (unsigned x = 0; x < width; ++x)
            ASSERT_NEAR(image({(x + 0.5) / width, 1 - (y + 0.5) / height, 0}),
                        type.color_type == PNG_COLOR_TYPE_PALETTE ? 1 - sample(x, y) / 255.
                                                                  : 1. * sample(x, y) / white,
                        1e-13)
                << "type " << type.color_type << ", depth " << depth << ", interlace " << interlace;
      }
}

TEST_F(ImageData, ColourBecomesGreyByRec709) {
  const auto image = read(png_file({PNG_COLOR_TYPE_RGB}, 3, {{255, 0, 0, 0, 255, 0, 0, 0, 255}}));
  EXPECT_NEAR(image({0, 0, 0}), 0.2126, 1e-5);
  EXPECT_NEAR(image({0.5, 0, 0}), 0.7152, 1e-5);
  EXPECT_NEAR(image({1, 0, 0}), 0.0722, 1e-5);
}

TEST_F(ImageData, BadFilesAreRefused) {
  const std::string file = png_file({}, 2, {{1, 2}, {3, 4}});
  for (std::size_t size = 4; size < file.size(); ++size)
    EXPECT_TRUE(is_refused([&] { read(file.substr(0, size)); }, "the PNG image is damaged"));
  std::string flipped = file;
  flipped[file.find("IDAT") + 8] ^= 1;
  EXPECT_TRUE(is_refused([&] { read(flipped); }, "damaged"));
  EXPECT_TRUE(is_refused([&] { read("\xFF\xD8\xFF\xE0 JFIF"); }, "neither a PNG image nor"));
  EXPECT_TRUE(is_refused([&] { read(file, {{0, 0, 0}, {1, 0, 1}}); }, "flat"));
}

} // namespace
} // namespace phasefield
