#include <phasefield/mesh/gmsh_check.h>

#include <phasefield/mesh/gmsh_cursor.h>
#include <phasefield/mesh/gmsh_elements.h>
#include <phasefield/mesh/gmsh_writer.h>

#include <array>
#include <cmath>
#include <limits>
#include <map>
#include <set>
#include <unordered_set>

namespace phasefield {
namespace {

using Size = GmshWriter::Size;

/// What a section of format 4.1 announces.
struct BlockHeader {
  Size n_blocks, n_items, min_tag, max_tag;
};

class Checker {
public:
  explicit Checker(std::string_view text) : cursor(text) {}

  CheckedGmshText run() {
    check_start();
    bool has_elements = false;
    while (!cursor.at_end()) {
      const std::string_view title = cursor.line();
      if (title.front() != '$') // The format allows comments between sections.
        continue;
      cursor.section = title.substr(1, 40);
      has_elements = has_elements || cursor.section == "Elements";
      check_section();
    }
    if (!has_elements)
      throw InputError("it has no $Elements section. Mesh the geometry, or copy the whole file again.");
    if (!has_cells)
      throw InputError("it has no 2D or 3D elements. Mesh with gmsh -2 or -3; if there are physical groups, "
                       "put the surface or volume in one too.");
    return {writer.file(), std::move(names)};
  }

private:
  void check_start() {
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
    check_section();
  }

  void check_format() {
    const auto version = cursor.text_number<double>();
    if (version != 4.1 && !(version >= 2 && version <= 2.2))
      throw InputError("its format is neither Gmsh 2.2 nor 4.1. Export it with -format msh41.");
    is_old = version < 4;
    cursor.is_binary = cursor.text_number<int>() != 0;
    const auto word_size = cursor.text_number<int>();
    cursor.line();
    if (cursor.is_binary && (cursor.number<int>() != 1 || word_size != 8))
      throw InputError("it is binary with another byte order or word size. Export it as ASCII.");
  }

  /// Any section may come again, and then adds to the earlier ones.
  void check_section() {
    if (cursor.section == "PartitionedEntities")
      throw InputError("the mesh is partitioned. Export it whole; it is shared among the ranks here.");
    if (cursor.section == "ParametricNodes")
      throw InputError("it has parametric nodes. Export it with Mesh.SaveParametric = 0.");
    if (cursor.section == "MeshFormat")
      check_format();
    else if (cursor.section == "PhysicalNames")
      check_names();
    else if (cursor.section == "Entities" && !is_old)
      check_entities();
    else if (cursor.section == "Nodes")
      is_old ? check_node_list() : check_node_blocks();
    else if (cursor.section == "Elements")
      is_old ? check_element_list() : check_element_blocks();
    else
      return skip_section();
    close_section();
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
      const int d = dimension(cursor.text_number<int>());
      std::vector<std::string> &known = names[{d, cursor.text_number<int>()}];
      const std::string_view line = cursor.line();
      const std::size_t open = line.find('"'), close = line.rfind('"');
      if (open == close) // As in Gmsh, a group without a quoted name has only its number.
        continue;
      const std::string_view name = line.substr(open + 1, close - open - 1);
      if (!name.empty() && std::find(known.begin(), known.end(), name) == known.end())
        known.emplace_back(name);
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
    std::set<std::pair<int, int>> listed;
    for (int d = 0; d <= 3; ++d)
      for (Size i = 0; i < counts[d]; ++i) {
        const int tag = entity_tag();
        if (!listed.emplace(d, tag).second)
          cursor.fail("lists an entity twice");
        cursor.skip<double>(d == 0 ? 3 : 6);
        std::set<int> &groups = writer.add_entity(d, tag);
        for (auto remaining = cursor.number<Size>(); remaining > 0; --remaining)
          groups.insert(cursor.number<int>());
        if (d > 0)
          cursor.skip<int>(cursor.number<Size>());
      }
  }

  /// Reads the position of a node. `listed` holds those of this section so far.
  void check_node(Size tag, std::unordered_set<Size> &listed) {
    // The format has 64 bits for them, but Gmsh 4.8 crashes beyond 31.
    if (tag == 0 || tag > static_cast<Size>(std::numeric_limits<int>::max()))
      cursor.fail("holds a node number outside 1 to 2^31 - 1");
    if (!listed.insert(tag).second)
      cursor.fail("lists node " + std::to_string(tag) + " twice");
    Point position{};
    for (double &coordinate : position) {
      coordinate = cursor.number<double>();
      if (!std::isfinite(coordinate))
        cursor.fail("holds a coordinate that is not finite");
    }
    if (!writer.add_node(tag, position))
      cursor.fail("puts node " + std::to_string(tag) + " at another position than an earlier one did");
  }

  /// Reads the nodes of an element.
  template <typename Tag>
  void check_element(int type_number, int entity, Size tag) {
    const GmshElementType &type = element_type(type_number);
    std::vector<Size> nodes(type.n_nodes);
    for (Size &node : nodes) {
      const auto number = cursor.number<Tag>();
      node = number;
      if (!writer.has_node(node))
        cursor.fail("uses node " + std::to_string(number) + ", which is missing");
    }
    writer.add_element(type.dimension, entity, type_number, tag, nodes);
    has_cells = has_cells || type.dimension >= 2;
  }

  const GmshElementType &element_type(int number) {
    if (types.count(number) == 0)
      types[number] = gmsh_element_type(number);
    return types[number];
  }

  void check_node_list() {
    std::unordered_set<Size> listed;
    for (Size remaining = count_line(); remaining > 0; --remaining)
      check_node(cursor.number<int>(), listed);
  }

  void check_element_list() {
    for (Size remaining = count_line(); remaining > 0;) {
      // A binary file gives the type once for a run of elements, an ASCII file after each element's number.
      const int text_tag = cursor.is_binary ? 0 : cursor.number<int>();
      const int type = cursor.number<int>();
      const int d = element_type(type).dimension;
      const Size run = cursor.is_binary ? cursor.number<int>() : 1;
      const int n_tags = cursor.number<int>();
      if (run == 0 || run > remaining || n_tags < 0)
        cursor.fail("holds a wrong count");
      for (Size i = 0; i < run; ++i) {
        const unsigned tag = cursor.is_binary ? cursor.number<int>() : text_tag;
        // Gmsh keeps groups by entity, and converters often put all elements in one entity, which would
        // merge the groups. So each group becomes an entity.
        const int group = element_group(n_tags);
        std::set<int> &groups = writer.add_entity(d, group);
        if (group > 0)
          groups.insert(group);
        check_element<int>(type, group, tag);
      }
      remaining -= run;
    }
  }

  /// The tags are the physical group, the entity, the number of partitions, and these. More would name parent
  /// elements.
  int element_group(int n_tags) {
    const int group = n_tags > 0 ? entity_tag() : 0;
    if (n_tags > 1)
      entity_tag();
    if (n_tags > 2) {
      const int n_partitions = cursor.number<int>();
      if (n_tags > 3 && n_partitions != n_tags - 3)
        cursor.fail("holds an element with tags of unknown meaning");
      cursor.skip<int>(n_tags - 3);
    }
    return group;
  }

  BlockHeader block_header() {
    return {cursor.number<Size>(), cursor.number<Size>(), cursor.number<Size>(), cursor.number<Size>()};
  }

  Size tag_within(const BlockHeader &header) {
    const auto tag = cursor.number<Size>();
    if (tag < header.min_tag || tag > header.max_tag)
      cursor.fail("holds a number outside the range that it announces");
    return tag;
  }

  void check_node_blocks() {
    const BlockHeader header = block_header();
    std::unordered_set<Size> listed;
    for (Size block = 0; block < header.n_blocks; ++block) {
      const int d = dimension(cursor.number<int>());
      writer.add_entity(d, entity_tag());
      const bool is_parametric = cursor.number<int>() != 0;
      std::vector<Size> tags;
      for (auto remaining = cursor.number<Size>(); remaining > 0; --remaining)
        tags.push_back(tag_within(header));
      for (const Size tag : tags) {
        check_node(tag, listed);
        cursor.skip<double>(is_parametric ? d : 0);
      }
    }
    if (listed.size() != header.n_items)
      cursor.fail("holds a wrong count");
  }

  void check_element_blocks() {
    const BlockHeader header = block_header();
    Size total = 0;
    for (Size block = 0; block < header.n_blocks; ++block) {
      const int d = dimension(cursor.number<int>());
      const int entity = entity_tag();
      const int type = cursor.number<int>();
      if (element_type(type).dimension != d || !writer.has_entity(d, entity))
        cursor.fail("puts elements in an entity that is missing or of another dimension");
      const auto count = cursor.number<Size>();
      for (Size i = 0; i < count; ++i)
        check_element<Size>(type, entity, tag_within(header));
      total += count;
    }
    if (total != header.n_items)
      cursor.fail("holds a wrong count");
  }

  GmshCursor cursor;
  GmshWriter writer;
  decltype(CheckedGmshText::names) names;
  bool is_old = false;
  bool has_cells = false;
  std::map<int, GmshElementType> types;
};

} // namespace

CheckedGmshText check_gmsh_text(std::string_view text) {
  return Checker(text).run();
}

} // namespace phasefield
