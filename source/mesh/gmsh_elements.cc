#include <phasefield/mesh/gmsh_elements.h>

#include <phasefield/base/errors.h>
#include <phasefield/mesh/gmsh_check.h>
#include <phasefield/mesh/gmsh_session.h>

#include <gmsh.h>

#include <algorithm>
#include <iterator>
#include <set>
#include <unordered_map>

namespace phasefield {
namespace {

using VertexOfNode = std::unordered_map<std::size_t, unsigned>;

/// Calls visit(tag, type, nodes) for each element of an entity, or of all entities if that is -1.
template <typename Visitor>
void for_each_element(int dimension, int entity, const Visitor &visit) {
  std::vector<int> types;
  std::vector<std::vector<std::size_t>> tags, nodes;
  gmsh::model::mesh::getElements(types, tags, nodes, dimension, entity);
  for (std::size_t t = 0; t < types.size(); ++t) {
    const GmshElementType type = gmsh_element_type(types[t]);
    if (nodes[t].size() != tags[t].size() * type.n_nodes)
      throw InputError("it mixes elements of different orders. Export it with Mesh.ElementOrder = 1.");
    for (std::size_t e = 0; e < tags[t].size(); ++e)
      visit(tags[t][e], type, &nodes[t][e * type.n_nodes]);
  }
}

int highest_dimension() {
  std::vector<int> types;
  gmsh::model::mesh::getElementTypes(types, 3);
  return types.empty() ? 2 : 3;
}

std::unordered_map<std::size_t, Point> node_positions() {
  std::vector<std::size_t> tags;
  std::vector<double> coordinates, parameters;
  gmsh::model::mesh::getNodes(tags, coordinates, parameters, -1, -1, false, false);
  std::unordered_map<std::size_t, Point> positions(tags.size());
  for (std::size_t n = 0; n < tags.size(); ++n)
    std::copy_n(&coordinates[3 * n], 3, positions[tags[n]].begin());
  return positions;
}

VertexOfNode read_cells(GmshElements &mesh) {
  const std::unordered_map<std::size_t, Point> position_of = node_positions();
  VertexOfNode vertex_of_node;
  // Format 2.2 repeats an element for each group that it is in, and a repeated section may too.
  std::set<std::vector<unsigned>> seen;
  for_each_element(
      mesh.dimension, -1, [&](std::size_t tag, const GmshElementType &type, const std::size_t *nodes) {
        if (type.n_corners == 5)
          throw InputError("element " + std::to_string(tag) +
                           " is a pyramid, which cannot be split into hexahedra. Mesh without pyramids.");
        std::vector<unsigned> corners(type.n_corners);
        for (int i = 0; i < type.n_corners; ++i)
          corners[i] = vertex_of_node.try_emplace(nodes[i], vertex_of_node.size()).first->second;
        std::vector<unsigned> sorted = corners;
        std::sort(sorted.begin(), sorted.end());
        if (!seen.insert(std::move(sorted)).second)
          return;
        GmshElement &element = mesh.cells.emplace_back(GmshElement{tag, std::move(corners), type.number});
        for (int i = 0; i < type.n_nodes && type.order > 1; ++i)
          element.nodes.push_back(position_of.at(nodes[i]));
      });

  mesh.vertices.resize(vertex_of_node.size());
  for (const auto &[node, vertex] : vertex_of_node)
    mesh.vertices[vertex] = position_of.at(node);
  return vertex_of_node;
}

void read_groups(GmshElements &mesh, const VertexOfNode &vertex_of_node, const CheckedGmshText &checked) {
  const int dimension = mesh.dimension - 1;
  gmsh::vectorpair found;
  gmsh::model::getPhysicalGroups(found, dimension);
  for (const std::pair<int, int> &key : found) {
    Boundary &group = mesh.groups.emplace_back();
    const std::string number = std::to_string(key.second);
    if (const auto named = checked.names.find(key); named != checked.names.end())
      std::remove_copy(named->second.begin(), named->second.end(), std::back_inserter(group.names), number);
    group.names.push_back(number);
    std::vector<int> entities;
    gmsh::model::getEntitiesForPhysicalGroup(dimension, key.second, entities);
    for (const int entity : entities)
      for_each_element(dimension, entity,
                       [&](std::size_t, const GmshElementType &type, const std::size_t *nodes) {
                         std::vector<unsigned> face;
                         for (int i = 0; i < type.n_corners; ++i) {
                           const auto vertex = vertex_of_node.find(nodes[i]);
                           if (vertex == vertex_of_node.end())
                             return;
                           face.push_back(vertex->second);
                         }
                         group.faces.push_back(std::move(face));
                       });
  }
}

} // namespace

GmshElementType gmsh_element_type(int number) {
  // The gaps hold polygons, cut elements and elements of order 0.
  const bool is_ordinary = (number >= 1 && number <= 33) || (number >= 36 && number <= 66) ||
                           (number >= 71 && number <= 75) || (number >= 79 && number <= 83) ||
                           (number >= 90 && number <= 131) || number == 137;
  if (!is_ordinary)
    throw InputError("it has elements of the unknown type " + std::to_string(number) +
                     ". Export it with Mesh.ElementOrder = 1.");
  GmshElementType type;
  std::string name;
  type.number = number;
  std::vector<double> reference_nodes;
  try {
    gmsh::model::mesh::getElementProperties(number, name, type.dimension, type.order, type.n_nodes,
                                            reference_nodes, type.n_corners);
  } catch (...) { // Gmsh 4.8 writes prisms above order 2, but cannot describe them.
    throw InputError("Gmsh cannot read its elements of type " + std::to_string(number) +
                     ". Export it with Mesh.ElementOrder = 1.");
  }
  type.reference_corners.resize(type.n_corners);
  for (int corner = 0; corner < type.n_corners; ++corner)
    for (int d = 0; d < type.dimension; ++d)
      type.reference_corners[corner][d] = reference_nodes.at(corner * type.dimension + d);
  return type;
}

GmshElements read_gmsh_elements(std::string_view text) {
  GmshSession session;
  const CheckedGmshText checked = check_gmsh_text(text);
  session.load(checked.text);

  GmshElements mesh;
  mesh.dimension = highest_dimension();
  read_groups(mesh, read_cells(mesh), checked);
  return mesh;
}

} // namespace phasefield
