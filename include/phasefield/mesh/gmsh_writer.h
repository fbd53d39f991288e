#pragma once

#include <phasefield/base/point.h>

#include <cstdint>
#include <map>
#include <set>
#include <string>
#include <tuple>
#include <vector>

namespace phasefield {

/// Collects a mesh in any order, and writes it as a binary 4.1 file that has each section once.
class GmshWriter {
public:
  using Size = std::uint64_t;

  /// The physical groups of an entity, which is added if it is new.
  std::set<int> &add_entity(int dimension, int tag) { return entities[{dimension, tag}]; }

  bool has_entity(int dimension, int tag) const { return entities.count({dimension, tag}) > 0; }

  /// Returns false if the node is there already, at another position.
  bool add_node(Size tag, const Point &position) {
    return nodes.try_emplace(tag, position).first->second == position;
  }

  bool has_node(Size tag) const { return nodes.count(tag) > 0; }

  void add_element(int dimension, int entity, int type, Size tag, const std::vector<Size> &element_nodes) {
    Block &block = blocks[{dimension, entity, type}];
    append(block.bytes, tag);
    for (const Size node : element_nodes)
      append(block.bytes, node);
    ++block.n_elements;
    ++n_elements;
    min_element_tag = n_elements == 1 ? tag : std::min(min_element_tag, tag);
    max_element_tag = std::max(max_element_tag, tag);
  }

  /// Needs at least one element.
  std::string file() const {
    std::string bytes = "$MeshFormat\n4.1 1 8\n";
    append(bytes, 1);
    bytes += "\n$EndMeshFormat\n$Entities\n";
    append_entities(bytes);
    bytes += "\n$EndEntities\n$Nodes\n";
    append_nodes(bytes);
    bytes += "\n$EndNodes\n$Elements\n";
    append_elements(bytes);
    bytes += "\n$EndElements\n";
    return bytes;
  }

private:
  struct Block {
    Size n_elements = 0;
    std::string bytes;
  };

  template <typename... Numbers>
  static void append(std::string &bytes, const Numbers &...numbers) {
    (bytes.append(reinterpret_cast<const char *>(&numbers), sizeof numbers), ...);
  }

  /// Their positions and bounding entities are not used, and are left zero and empty.
  void append_entities(std::string &bytes) const {
    std::array<Size, 4> counts{};
    for (const auto &[entity, groups] : entities)
      ++counts[entity.first];
    append(bytes, counts);
    for (const auto &[entity, groups] : entities) {
      const auto [dimension, tag] = entity;
      append(bytes, tag, Point{});
      if (dimension > 0)
        append(bytes, Point{});
      append(bytes, Size{groups.size()});
      for (const int group : groups)
        append(bytes, group);
      if (dimension > 0)
        append(bytes, Size{0});
    }
  }

  /// Any entity may hold them all.
  void append_nodes(std::string &bytes) const {
    const auto [dimension, entity] = entities.rbegin()->first;
    const Size count = nodes.size();
    append(bytes, Size{1}, count, nodes.begin()->first, nodes.rbegin()->first);
    append(bytes, dimension, entity, /*parametric=*/0, count);
    for (const auto &[tag, position] : nodes)
      append(bytes, tag);
    for (const auto &[tag, position] : nodes)
      append(bytes, position);
  }

  void append_elements(std::string &bytes) const {
    append(bytes, Size{blocks.size()}, n_elements, min_element_tag, max_element_tag);
    for (const auto &[key, block] : blocks) {
      const auto [dimension, entity, type] = key;
      append(bytes, dimension, entity, type, block.n_elements);
      bytes += block.bytes;
    }
  }

  std::map<std::pair<int, int>, std::set<int>> entities;
  std::map<Size, Point> nodes;
  std::map<std::tuple<int, int, int>, Block> blocks;
  Size n_elements = 0, min_element_tag = 0, max_element_tag = 0;
};

} // namespace phasefield
