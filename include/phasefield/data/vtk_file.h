#pragma once

#include <phasefield/data/number_type.h>

#include <pugixml.hpp>

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

namespace phasefield {

/// A VTK XML file, with its arrays in any encoding: ascii, base64 or raw, inline or appended, zlib or plain.
class VtkFile {
public:
  /// The bytes must outlive this object.
  explicit VtkFile(std::string_view bytes);

  pugi::xml_node root() const { return document.child("VTKFile"); }

  /// Decodes a DataArray, which must hold `count` numbers. Indices are exact up to 2^53.
  std::vector<double> numbers(pugi::xml_node array, std::size_t count) const;
  /// The same numbers in the type that `type_of` gives, which is double for ascii.
  std::string bytes_of(pugi::xml_node array, std::size_t count) const;
  NumberType type_of(pugi::xml_node array) const;

  [[noreturn]] static void damaged(const std::string &cause);

private:
  pugi::xml_document document;
  std::string_view appended;
};

} // namespace phasefield
