#include <phasefield/mesh/gmsh_check.h>

#include <phasefield/mesh/gmsh_cursor.h>
#include <phasefield/mesh/gmsh_elements.h>

#include <array>
#include <cmath>
#include <cstdint>
#include <limits>
#include <map>
#include <set>
#include <unordered_set>

namespace phasefield {
namespace {

using Size = std::uint64_t;

/// What a section of format 4.1 announces. Gmsh sizes its tables by it.
struct BlockHeader {
  Size n_blocks, n_items, lowest_tag, highest_tag;
};

class Checker {
public:
  explicit Checker(std::string_view text) : cursor(text) {}

  CheckedGmshText run() {
    check_format();
    std::map<std::string, std::string_view> bodies;
    while (!cursor.at_end()) {
      const std::string_view title = cursor.line();
      if (title.front() != '$') // The format allows comments between sections.
        continue;
      cursor.section = title.substr(1, 40);
      const std::string_view start = cursor.rest;
      if (!check_section())
        continue;
      if (!bodies.emplace(cursor.section, start.substr(0, start.size() - cursor.rest.size())).second)
        cursor.fail("comes twice");
      close_section();
    }
    if (bodies.count("Elements") == 0)
      throw InputError("it has no $Elements section. Mesh the geometry, or copy the whole file again.");

    for (const std::string name : {"PhysicalNames", "Entities", "Nodes", "Elements"})
      if (bodies.count(name) > 0) {
        result.text.append("$").append(name).append("\n").append(bodies[name]);
        result.text.append(result.text.back() == '\n' && !cursor.is_binary ? "" : "\n");
        result.text.append("$End").append(name).append("\n");
      }
    return std::move(result);
  }

private:
  void check_format() {
    if (cursor.rest.substr(0, 3) == "\xEF\xBB\xBF")
      cursor.rest.remove_prefix(3);
    while (!cursor.at_end() && cursor.rest.substr(0, 9) == "$Comments") {
      cursor.section = "Comments";
      skip_section();
    }
    cursor.section = "MeshFormat";
    const std::string_view first_line = cursor.line();
    if (first_line.substr(0, 12) == "$MeshFormat\r")
      throw InputError("its lines end in a carriage return alone. Save it with LF or CRLF line ends.");
    if (first_line != "$MeshFormat")
      throw InputError("it is not a Gmsh 2.2 or 4.1 mesh: it does not start with $MeshFormat. "
                       "Export one with gmsh -2 or gmsh -3 and -format msh41.");
    const auto version = cursor.text_number<double>();
    if (version != 4.1 && !(version >= 2 && version <= 2.2))
      throw InputError("its format is neither Gmsh 2.2 nor 4.1. Export it with -format msh41.");
    result.major_version = static_cast<int>(version);
    cursor.is_binary = cursor.text_number<int>() != 0;
    const auto word_size = cursor.text_number<int>();
    cursor.line();
    result.text = std::string("$MeshFormat\n") + (version < 4 ? "2.2" : "4.1");
    if (cursor.is_binary) {
      const std::string_view one = cursor.rest.substr(0, sizeof(int));
      if (cursor.number<int>() != 1 || word_size != 8)
        throw InputError("it is binary with another byte order or word size. Export it as ASCII.");
      result.text.append(" 1 8\n").append(one);
    } else
      result.text += " 0 8";
    result.text += "\n$EndMeshFormat\n";
    close_section();
  }

  /// Returns whether Gmsh needs the section.
  bool check_section() {
    const bool is_old = result.major_version == 2;
    if (cursor.section == "PartitionedEntities")
      throw InputError("the mesh is partitioned. Export it whole; it is shared among the ranks here.");
    if (cursor.section == "ParametricNodes")
      throw InputError("it has parametric nodes. Export it with Mesh.SaveParametric = 0.");
    if (cursor.section == "PhysicalNames")
      check_names();
    else if (cursor.section == "Entities" && !is_old)
      check_entities();
    else if (cursor.section == "Nodes")
      is_old ? check_node_list() : check_node_blocks();
    else if (cursor.section == "Elements")
      is_old ? check_element_list() : check_element_blocks();
    else {
      skip_section();
      return false;
    }
    return true;
  }

  void skip_section() {
    const std::size_t end = cursor.rest.find("$End" + cursor.section);
    if (end == std::string_view::npos)
      cursor.fail("is cut short");
    cursor.rest.remove_prefix(end);
    cursor.line();
  }

  void close_section() {
    cursor.at_end();
    if (cursor.line() != "$End" + cursor.section)
      cursor.fail(cursor.at_end() ? "is cut short" : "does not end where it announces");
  }

  /// A count on a line of its own.
  Size count_line() {
    const std::string_view start = cursor.rest;
    const auto count = cursor.text_number<Size>();
    if (!cursor.line().empty() || start.find('\n') + 1 != start.size() - cursor.rest.size())
      cursor.fail("does not start with a count");
    return count;
  }

  int dimension(int value) const {
    if (value < 0 || value > 3)
      cursor.fail("holds a dimension outside 0 to 3");
    return value;
  }

  void check_names() {
    for (Size remaining = count_line(); remaining > 0; --remaining) {
      dimension(cursor.text_number<int>());
      cursor.text_number<int>();
      // Gmsh reads a name into a buffer of 128 bytes.
      if (cursor.line().size() > 123)
        throw InputError("a physical name is longer than 120 bytes. Shorten it.");
    }
  }

  int entity_tag() {
    const int tag = cursor.number<int>();
    if (tag < 0)
      cursor.fail("holds a negative tag");
    return tag;
  }

  void check_entities() {
    std::array<Size, 4> counts{};
    for (Size &count : counts)
      count = cursor.number<Size>();
    for (int d = 0; d <= 3; ++d)
      for (Size i = 0; i < counts[d]; ++i) {
        if (!entities.emplace(d, entity_tag()).second)
          cursor.fail("lists an entity twice");
        cursor.skip<double>(d == 0 ? 3 : 6);
        cursor.skip<int>(cursor.number<Size>());
        if (d > 0)
          cursor.skip<int>(cursor.number<Size>());
      }
  }

  void add_node(Size tag) {
    // The format has 64 bits for them, but Gmsh 4.8 crashes beyond 31.
    if (tag == 0 || tag > static_cast<Size>(std::numeric_limits<int>::max()))
      cursor.fail("holds a node number outside 1 to 2^31 - 1");
    if (!nodes.insert(tag).second)
      cursor.fail("lists node " + std::to_string(tag) + " twice");
  }

  void check_position() {
    for (int d = 0; d < 3; ++d)
      if (!std::isfinite(cursor.number<double>()))
        cursor.fail("holds a coordinate that is not finite");
  }

  template <typename Tag>
  void check_element_nodes(const GmshElementType &type) {
    for (int i = 0; i < type.n_nodes; ++i)
      if (const auto tag = cursor.number<Tag>(); nodes.count(tag) == 0)
        cursor.fail("uses node " + std::to_string(tag) + ", which is missing");
  }

  const GmshElementType &element_type() {
    const int number = cursor.number<int>();
    if (types.count(number) == 0)
      types[number] = gmsh_element_type(number);
    return types[number];
  }

  void check_node_list() {
    for (Size remaining = count_line(); remaining > 0; --remaining) {
      add_node(cursor.number<int>());
      check_position();
    }
  }

  void check_element_list() {
    for (Size remaining = count_line(); remaining > 0;) {
      // A binary file gives the type once for a run of elements, an ASCII file after each element's number.
      if (!cursor.is_binary)
        cursor.number<int>();
      const GmshElementType &type = element_type();
      const Size run = cursor.is_binary ? cursor.number<int>() : 1;
      const int n_tags = cursor.number<int>();
      if (run == 0 || run > remaining || n_tags < 0)
        cursor.fail("holds a wrong count");
      for (Size i = 0; i < run; ++i) {
        cursor.skip<int>(cursor.is_binary ? 1 : 0);
        check_element_tags(n_tags);
        check_element_nodes<int>(type);
      }
      remaining -= run;
    }
  }

  /// The physical group, the entity, the number of partitions, and these. More would name parent elements.
  void check_element_tags(int n_tags) {
    for (int i = 0; i < std::min(n_tags, 2); ++i)
      entity_tag();
    if (n_tags <= 2)
      return;
    const int n_partitions = cursor.number<int>();
    if (n_tags > 3 && n_partitions != n_tags - 3)
      cursor.fail("holds an element with tags of unknown meaning");
    cursor.skip<int>(n_tags - 3);
  }

  BlockHeader block_header() {
    return {cursor.number<Size>(), cursor.number<Size>(), cursor.number<Size>(), cursor.number<Size>()};
  }

  Size tag_within(const BlockHeader &header) {
    const auto tag = cursor.number<Size>();
    if (tag < header.lowest_tag || tag > header.highest_tag)
      cursor.fail("holds a number outside the range that it announces");
    return tag;
  }

  void check_node_blocks() {
    const BlockHeader header = block_header();
    for (Size block = 0; block < header.n_blocks; ++block) {
      const int d = dimension(cursor.number<int>());
      entities.emplace(d, entity_tag());
      const bool is_parametric = cursor.number<int>() != 0;
      const auto count = cursor.number<Size>();
      for (Size i = 0; i < count; ++i)
        add_node(tag_within(header));
      for (Size i = 0; i < count; ++i) {
        check_position();
        cursor.skip<double>(is_parametric ? d : 0);
      }
    }
    if (nodes.size() != header.n_items)
      cursor.fail("holds a wrong count");
  }

  void check_element_blocks() {
    const BlockHeader header = block_header();
    Size total = 0;
    for (Size block = 0; block < header.n_blocks; ++block) {
      const int d = dimension(cursor.number<int>());
      const int entity = entity_tag();
      const GmshElementType &type = element_type();
      if (type.dimension != d || entities.count({d, entity}) == 0)
        cursor.fail("puts elements in an entity that is missing or of another dimension");
      const auto count = cursor.number<Size>();
      for (Size i = 0; i < count; ++i) {
        tag_within(header);
        check_element_nodes<Size>(type);
      }
      total += count;
    }
    if (total != header.n_items)
      cursor.fail("holds a wrong count");
  }

  GmshCursor cursor;
  CheckedGmshText result;
  std::set<std::pair<int, int>> entities;
  std::unordered_set<Size> nodes;
  std::map<int, GmshElementType> types;
};

} // namespace

CheckedGmshText check_gmsh_text(std::string_view text) {
  return Checker(text).run();
}

} // namespace phasefield
