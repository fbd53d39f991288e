#include <phasefield/data/vtk_file.h>

#include <phasefield/base/errors.h>

#include <zlib.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cstdint>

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

bool is_big_endian(pugi::xml_node root) {
  return std::string_view(root.attribute("byte_order").value()) == "BigEndian";
}

bool is_ascii(pugi::xml_node array) {
  return std::string_view(array.attribute("format").value()) == "ascii";
}

/// Reads the header and the data of one binary array.
class BinaryArray {
public:
  BinaryArray(pugi::xml_node root, ByteStream stream)
      : stream(std::move(stream)), compressor(root.attribute("compressor").value()),
        word{NumberType::unsigned_integer,
             std::string_view(root.attribute("header_type").value()) == "UInt64" ? 8U : 4U,
             is_big_endian(root)} {
    if (!compressor.empty() && compressor != "vtkZLibDataCompressor")
      throw InputError("it is compressed by another method than zlib. Save it with ZLib or no compression.");
  }

  std::string read(std::size_t size) { return compressor.empty() ? std::string(plain(size)) : inflate(size); }

private:
  std::uint64_t header_word() {
    return static_cast<std::uint64_t>(std::min(word.loader()(stream.take(word.size).data()), 0x1p53));
  }

  std::string_view plain(std::size_t size) {
    if (header_word() != size)
      VtkFile::damaged("an array has the wrong length");
    return stream.take(size);
  }

  std::string inflate(std::size_t size) {
    std::string inflated;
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
  NumberType word;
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
  throw InputError("the VTK file is damaged: " + cause + ". Save or copy it again.");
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

NumberType VtkFile::type_of(pugi::xml_node array) const {
  if (!array)
    damaged("an array is missing");
  if (is_ascii(array))
    return {};
  const std::string name = array.attribute("type").value();
  for (const auto &[prefix, kind] :
       {std::pair{"UInt", NumberType::unsigned_integer}, std::pair{"Int", NumberType::signed_integer},
        std::pair{"Float", NumberType::real}})
    for (std::size_t size = kind == NumberType::real ? 4 : 1; size <= 8; size *= 2)
      if (name == prefix + std::to_string(8 * size))
        return {kind, size, is_big_endian(root())};
  damaged("an array has an unknown type");
}

std::string VtkFile::bytes_of(pugi::xml_node array, std::size_t count) const {
  const std::size_t size = count * type_of(array).size;
  if (is_ascii(array))
    return {reinterpret_cast<const char *>(ascii_numbers(array.text().get(), count).data()), size};

  const std::string_view format = array.attribute("format").value();
  ByteStream stream(array.text().get(), true);
  if (format == "appended") {
    const std::size_t offset = array.attribute("offset").as_ullong(appended.size());
    const std::string_view encoding = root().child("AppendedData").attribute("encoding").value();
    stream = ByteStream(appended.substr(std::min(offset, appended.size())), encoding == "base64");
  } else if (format != "binary")
    damaged("an array has an unknown format");
  return BinaryArray(root(), std::move(stream)).read(size);
}

std::vector<double> VtkFile::numbers(pugi::xml_node array, std::size_t count) const {
  if (is_ascii(array))
    return ascii_numbers(array.text().get(), count);
  const NumberType type = type_of(array);
  const NumberType::Loader load = type.loader();
  const std::string bytes = bytes_of(array, count);
  std::vector<double> numbers(count);
  for (std::size_t i = 0; i < count; ++i)
    numbers[i] = load(&bytes[i * type.size]);
  return numbers;
}

} // namespace phasefield
