// NumPy's format: a magic string, a version, the length of the header, a Python dictionary, and the values.

#include <phasefield/data/array_readers.h>

#include <phasefield/base/errors.h>
#include <phasefield/base/text.h>

#include <charconv>

namespace phasefield {
namespace {

constexpr std::size_t npos = std::string_view::npos;

[[noreturn]] void damaged(const std::string &cause) {
  throw InputError("the NumPy file is damaged: " + cause + ". Save or copy it again.");
}

/// The header from the start of a key's value.
std::string_view value_of(std::string_view header, const std::string &key) {
  const std::size_t colon = header.find(':', header.find(key));
  const std::size_t start = colon == npos ? npos : header.find_first_not_of(' ', colon + 1);
  if (start == npos)
    damaged("its header lacks `" + key + "`");
  return header.substr(start);
}

/// From a string such as '<f8'.
NumberType type_of(std::string_view descr) {
  const auto refusal = [](const std::string &content, const std::string &cure) {
    return InputError("it holds " + content + ". Save " + cure + ".");
  };
  if (descr.front() == '[')
    throw refusal("a structured array", "one of its fields, as a['name']");
  if (descr.size() < 4 || std::string_view("<>|=").find(descr[1]) == npos)
    damaged("its type is malformed");
  NumberType type{NumberType::real, 0, descr[1] == '>' || (descr[1] != '<' && is_big_endian_machine)};
  const char letter = descr[2];
  if (letter == 'c')
    throw refusal("complex numbers", "a.real or abs(a)");
  if (letter == 'O')
    throw refusal("Python objects", "an array of numbers, as np.asarray(a, float)");
  if (letter == 'i')
    type.kind = NumberType::signed_integer;
  else if (letter == 'u' || letter == 'b')
    type.kind = NumberType::unsigned_integer;
  else if (letter != 'f')
    throw refusal("text, dates or raw bytes", "an array of numbers, as a.astype(float)");
  std::from_chars(descr.data() + 3, descr.data() + descr.size(), type.size);
  if (type.loader() == nullptr)
    throw refusal(text("numbers of ", type.size, " bytes, which this machine lacks"), "a.astype(float)");
  return type;
}

std::vector<std::size_t> lengths_of(std::string_view tuple) {
  if (tuple.front() != '(' || tuple.find(')') == npos)
    damaged("its shape is malformed");
  std::vector<std::size_t> lengths;
  // Python 2 ends its long integers in L.
  for (std::size_t at = 1; tuple[at = tuple.find_first_not_of(" ,L", at)] != ')';) {
    const auto [end, error] = std::from_chars(&tuple[at], &tuple.back(), lengths.emplace_back());
    if (error != std::errc())
      damaged("its shape is malformed");
    at = end - tuple.data();
  }
  return lengths;
}

} // namespace

Array read_npy(std::string bytes) {
  if (bytes.size() < 12)
    damaged("it is cut short");
  if (bytes[6] < 1 || bytes[6] > 3)
    throw InputError(text("it has version ", +bytes[6], " of NumPy's format. Save it as version 1, 2 or 3."));
  const NumberType length_type{NumberType::unsigned_integer, bytes[6] == 1 ? 2U : 4U, false};
  const auto header_size = static_cast<std::size_t>(length_type.loader()(&bytes[8]));
  const std::size_t start = 8 + length_type.size + header_size;
  if (start > bytes.size())
    damaged("it is cut short");
  const std::string_view header = std::string_view(bytes).substr(start - header_size, header_size);

  const NumberType type = type_of(value_of(header, "descr"));
  const std::string_view order = value_of(header, "fortran_order");
  if (order.substr(0, 4) != "True" && order.substr(0, 5) != "False")
    damaged("its order is malformed");
  std::vector<std::size_t> lengths = lengths_of(value_of(header, "shape"));
  if (lengths.empty())
    throw InputError("it holds a single number, and not an array. Type that number in the formula.");
  std::size_t n_spare = lengths.size() - std::min<std::size_t>(lengths.size(), 3);
  lengths.erase(std::remove_if(lengths.begin(), lengths.end(),
                               [&](std::size_t length) { return length == 1 && n_spare > 0 && n_spare--; }),
                lengths.end());
  if (lengths.size() > 3)
    throw InputError(text("it has ", lengths.size(),
                          " axes, and an array has at most x, y and z. Save one "
                          "time or component, as a[0] or a[..., 0]."));
  const auto n_axes = static_cast<int>(lengths.size());
  lengths.resize(3, 1);

  const bool is_fortran_order = order.front() == 'T';
  Array array({lengths[is_fortran_order ? 0 : 2], lengths[1], lengths[is_fortran_order ? 2 : 0]}, type);
  if (!is_fortran_order)
    array.swap_axes(0, 2);
  if (bytes.size() - start < array.size() * type.size)
    damaged("it is cut short");
  if (bytes.size() - start > array.size() * type.size)
    throw InputError("more bytes follow its array, as when several are saved in one file. Save one alone.");
  array.first = static_cast<std::ptrdiff_t>(start);
  array.bytes = std::move(bytes);
  array.n_axes = n_axes;
  array.kind = "a NumPy array";
  return array;
}

} // namespace phasefield
