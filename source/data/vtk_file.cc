#include <phasefield/data/vtk_file.h>

#include <phasefield/base/errors.h>

#include <zlib.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cstdint>
#include <cstring>
#include <map>

namespace phasefield {
namespace {

constexpr std::string_view spaces = " \t\r\n";

/// Hands out the bytes of raw or base64 text. Some writers pad an array's header apart from its data.
class ByteStream {
public:
  ByteStream(std::string_view text, bool is_base64) : rest(text), is_base64(is_base64) {}

  /// The result lasts until the next call.
  std::string_view take(std::size_t size) {
    if (!is_base64) {
      if (size > rest.size())
        VtkFile::damaged("an array is cut short");
      const std::string_view bytes = rest.substr(0, size);
      rest.remove_prefix(size);
      return bytes;
    }
    decoded.clear();
    while (decoded.size() < size)
      decode_letter();
    return decoded;
  }

private:
  void decode_letter() {
    static constexpr auto digits = [] {
      constexpr std::string_view alphabet =
          "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
      std::array<int, 256> table{};
      for (std::size_t letter = 0; letter < table.size(); ++letter)
        table[letter] = static_cast<int>(alphabet.find(static_cast<char>(letter)));
      return table;
    }();
    if (rest.empty())
      VtkFile::damaged("an array is cut short");
    const char letter = rest.front();
    rest.remove_prefix(1);
    if (const int digit = digits[static_cast<unsigned char>(letter)]; digit >= 0) {
      bits = bits << 6U | digit;
      n_bits += 6;
      if (n_bits >= 8) {
        n_bits -= 8;
        decoded.push_back(static_cast<char>(bits >> n_bits));
      }
    } else if (letter == '=')
      n_bits = 0;
    else if (spaces.find(letter) == std::string_view::npos)
      VtkFile::damaged("an array is not base64");
  }

  std::string_view rest;
  bool is_base64;
  std::string decoded;
  unsigned bits = 0;
  unsigned n_bits = 0;
};

template <typename Number>
Number load(const char *bytes, bool must_swap) {
  std::array<char, sizeof(Number)> copy{};
  std::memcpy(copy.data(), bytes, copy.size());
  if (must_swap)
    std::reverse(copy.begin(), copy.end());
  Number number{};
  std::memcpy(&number, copy.data(), copy.size());
  return number;
}

/// Reads the header and the data of one binary array.
class BinaryArray {
public:
  BinaryArray(pugi::xml_node root, ByteStream stream)
      : stream(std::move(stream)), compressor(root.attribute("compressor").value()),
        has_wide_header(std::string_view(root.attribute("header_type").value()) == "UInt64"),
        must_swap((std::string_view(root.attribute("byte_order").value()) == "BigEndian") !=
                  (__BYTE_ORDER__ == __ORDER_BIG_ENDIAN__)) {
    if (!compressor.empty() && compressor != "vtkZLibDataCompressor")
      throw InputError("it is compressed by another method than zlib. Save it with ZLib or no compression.");
  }

  template <typename Number>
  std::vector<double> read(std::size_t count) {
    const std::size_t size = count * sizeof(Number);
    const std::string_view bytes = compressor.empty() ? plain(size) : inflate(size);
    std::vector<double> numbers(count);
    for (std::size_t i = 0; i < count; ++i)
      numbers[i] = static_cast<double>(load<Number>(&bytes[i * sizeof(Number)], must_swap));
    return numbers;
  }

private:
  std::uint64_t header_word() {
    return has_wide_header ? load<std::uint64_t>(stream.take(8).data(), must_swap)
                           : load<std::uint32_t>(stream.take(4).data(), must_swap);
  }

  std::string_view plain(std::size_t size) {
    if (header_word() != size)
      VtkFile::damaged("an array has the wrong length");
    return stream.take(size);
  }

  std::string_view inflate(std::size_t size) {
    const std::uint64_t n_blocks = header_word(), block_size = header_word(), last_size = header_word();
    std::vector<std::uint64_t> packed_sizes;
    while (packed_sizes.size() < n_blocks)
      packed_sizes.push_back(header_word());
    for (std::size_t block = 0; block < n_blocks; ++block) {
      const std::string_view packed = stream.take(packed_sizes[block]);
      const std::size_t start = inflated.size();
      uLongf length = block + 1 == n_blocks && last_size > 0 ? last_size : block_size;
      // Deflate packs at most 1032 bytes into one.
      if (length > size - start || length > 1032 * packed.size())
        VtkFile::damaged("an array has the wrong length");
      inflated.resize(start + length);
      if (uncompress(reinterpret_cast<Bytef *>(&inflated[start]), &length,
                     reinterpret_cast<const Bytef *>(packed.data()), packed.size()) != Z_OK ||
          start + length != inflated.size())
        VtkFile::damaged("an array cannot be unpacked");
    }
    if (inflated.size() != size)
      VtkFile::damaged("an array has the wrong length");
    return inflated;
  }

  ByteStream stream;
  std::string_view compressor;
  bool has_wide_header;
  bool must_swap;
  std::string inflated;
};

std::vector<double> ascii_numbers(std::string_view text, std::size_t count) {
  std::vector<double> numbers;
  for (std::size_t start = 0; (start = text.find_first_not_of(spaces, start)) != std::string_view::npos;) {
    const auto [end, error] =
        std::from_chars(&text[start], text.data() + text.size(), numbers.emplace_back());
    start = end - text.data();
    if (error != std::errc() || (start < text.size() && spaces.find(*end) == std::string_view::npos))
      VtkFile::damaged("an array holds a malformed number");
  }
  if (numbers.size() != count)
    VtkFile::damaged("an array has the wrong length");
  return numbers;
}

} // namespace

void VtkFile::damaged(const std::string &cause) {
  throw InputError("the snapshot is damaged: " + cause + ". Save or copy it again.");
}

VtkFile::VtkFile(std::string_view bytes) {
  // Appended data is not XML, so the parser gets the text before it, with the tags closed.
  std::string head;
  if (const std::size_t tag = bytes.find("<AppendedData"); tag != std::string_view::npos) {
    const std::size_t marker = bytes.find('_', tag);
    const std::size_t end = bytes.rfind("</AppendedData>");
    if (end == std::string_view::npos || end < marker)
      damaged("it is cut short");
    appended = bytes.substr(marker + 1, end - marker - 1);
    head = std::string(bytes.substr(0, marker)) + "</AppendedData></VTKFile>";
    bytes = head;
  }
  if (!document.load_buffer(bytes.data(), bytes.size()) || !root())
    damaged("its XML is malformed or cut short");
}

std::vector<double> VtkFile::numbers(pugi::xml_node array, std::size_t count) const {
  if (!array)
    damaged("an array is missing");
  const std::string_view format = array.attribute("format").value();
  if (format == "ascii")
    return ascii_numbers(array.text().get(), count);

  ByteStream stream(array.text().get(), true);
  if (format == "appended") {
    const std::size_t offset = array.attribute("offset").as_ullong(appended.size());
    const std::string_view encoding = root().child("AppendedData").attribute("encoding").value();
    stream = ByteStream(appended.substr(std::min(offset, appended.size())), encoding == "base64");
  } else if (format != "binary")
    damaged("an array has an unknown format");

  static const std::map<std::string_view, std::vector<double> (BinaryArray::*)(std::size_t)> readers{
      {"Float32", &BinaryArray::read<float>},      {"Float64", &BinaryArray::read<double>},
      {"Int8", &BinaryArray::read<std::int8_t>},   {"UInt8", &BinaryArray::read<std::uint8_t>},
      {"Int16", &BinaryArray::read<std::int16_t>}, {"UInt16", &BinaryArray::read<std::uint16_t>},
      {"Int32", &BinaryArray::read<std::int32_t>}, {"UInt32", &BinaryArray::read<std::uint32_t>},
      {"Int64", &BinaryArray::read<std::int64_t>}, {"UInt64", &BinaryArray::read<std::uint64_t>}};
  const auto reader = readers.find(array.attribute("type").value());
  if (reader == readers.end())
    damaged("an array has an unknown type");
  BinaryArray binary(root(), std::move(stream));
  return (binary.*reader->second)(count);
}

} // namespace phasefield
