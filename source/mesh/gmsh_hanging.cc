#include <phasefield/mesh/gmsh_hanging.h>

#include <phasefield/base/errors.h>
#include <phasefield/base/text.h>
#include <phasefield/mesh/gmsh_face_tree.h>
#include <phasefield/mesh/gmsh_overlap.h>

#include <algorithm>
#include <bitset>
#include <charconv>
#include <map>
#include <optional>

namespace phasefield {
namespace {

/// Relative to the largest coordinate: how far apart two roundings to six digits can put one point, and how
/// far a mesh generator's arithmetic does.
constexpr double max_rounding = 2e-5, min_rounding = 1e-11;

double largest_coordinate(const CoarseMesh &mesh) {
  double largest = 0;
  for (const Point &vertex : mesh.vertices)
    for (int d = 0; d < (mesh.is_surface ? 3 : mesh.dimension); ++d)
      largest = std::max(largest, std::abs(vertex[d]));
  return largest;
}

/// The significant digits that a number seems to have been stored with, from 6 to 13.
int n_digits(double value) {
  std::array<char, 32> digits{};
  std::to_chars(digits.data(), &digits.back(), std::abs(value), std::chars_format::scientific, 12);
  int count = 13;
  while (count > 6 && digits[count] == '0') // The point comes after the first digit.
    --count;
  const bool is_single_precision = static_cast<float>(value) == value;
  return is_single_precision ? std::min(count, 7) : count;
}

/// How much of the gap between two faces their rounding can explain. So a thin slit is told from a seam by
/// the digits that the file has.
double rounding_along(const Point &gap, const GmshFace &a, const GmshFace &b) {
  double sum = 0;
  for (int d = 0; d < 3; ++d) {
    double largest = 0;
    int max_digits = 0;
    bool varies = false;
    for (const GmshFace *face : {&a, &b})
      for (const Point &corner : face->corners) {
        largest = std::max(largest, std::abs(corner[d]));
        max_digits = std::max(max_digits, n_digits(corner[d]));
        varies = varies || corner[d] != face->corners[0][d];
      }
    // Equal numbers round alike, so two planes of constant x, y or z are either the same or truly apart.
    if (varies)
      sum += std::abs(gap[d]) * std::pow(10., std::floor(std::log10(largest)) + 1 - max_digits);
  }
  return 1.5 * sum / length(gap);
}

bool is_among(const Point &position, const std::vector<Point> &others, double distance) {
  return std::any_of(others.begin(), others.end(),
                     [&](const Point &other) { return length(difference(position, other)) <= distance; });
}

/// Which corners of `face` are also corners of `other`.
std::bitset<4> common_corners(const GmshFace &face, const GmshFace &other, double slack) {
  std::bitset<4> common;
  for (std::size_t c = 0; c < face.corners.size(); ++c)
    common[c] = is_among(face.corners[c], other.corners, slack);
  return common;
}

/// No gap beyond this counts, lest the far side of a thin layer be taken for a neighbour.
double reach_of(const GmshFace &face) {
  return std::min(0.5 * face.depth, 0.3 * face.width);
}

/// Two faces that lie on each other, or nearly, and do not match.
struct Contact {
  const GmshFace *fine, *coarse;
  FaceOverlap overlap;
  /// Corners closer than this count as one.
  double slack;

  double gap() const { return length(overlap.gap); }

  /// A corner of one face that lies on the other, unless only their edges cross.
  std::optional<Point> hanging_node() const {
    for (const auto &[face, other] : {std::pair(fine, coarse), std::pair(coarse, fine)})
      for (const Point &corner : face->corners)
        if (!is_among(corner, other->corners, slack) && is_among(corner, overlap.corners, slack + gap()))
          return corner;
    return std::nullopt;
  }
};

std::optional<Contact> contact_of(const GmshFace &fine, const GmshFace &coarse, double scale) {
  const double slack = std::min(max_rounding * scale, 0.05 * std::min(fine.width, coarse.width));
  if (fine.cell == coarse.cell ||
      common_corners(coarse, fine, slack).count() == std::max(fine.corners.size(), coarse.corners.size()))
    return std::nullopt;
  Contact contact{&fine, &coarse, overlap_of(fine, coarse), slack};
  if (contact.overlap.width > slack && contact.gap() <= std::min(reach_of(fine), reach_of(coarse)))
    return contact;
  return std::nullopt;
}

std::string position_text(const Contact &contact, const CoarseMesh &mesh) {
  return point_text(contact.hanging_node().value_or(contact.fine->center),
                    mesh.is_surface ? 3 : mesh.dimension);
}

[[noreturn]] void refuse(const Contact &contact, const CoarseMesh &mesh,
                         const std::vector<GmshElement> &cells) {
  throw InputError(text(
      contact.hanging_node() ? "there is a hanging node at " : "faces cross, as at a hanging node, near ",
      position_text(contact, mesh), ": elements ", cells[contact.fine->cell].tag, " and ",
      cells[contact.coarse->cell].tag, " meet along ", mesh.dimension == 2 ? "edges" : "faces",
      " that do not match, so nothing could pass between them. Mesh the parts together, with Coherence or "
      "BooleanFragments in Gmsh, and leave local refinement to the section Adaptivity."));
}

/// The smaller faces over a face.
struct Cover {
  /// The one with the widest gap.
  Contact widest;
  /// The corners that they share with it.
  std::bitset<4> corners;
};

} // namespace

void check_hanging_nodes(CoarseMesh &mesh, const std::vector<GmshElement> &cells) {
  const std::vector<GmshFace> faces = unshared_faces(cells, mesh.dimension, mesh.vertices);
  const FaceTree tree(faces);
  const double scale = largest_coordinate(mesh);

  std::map<std::size_t, Cover> covers;
  for (std::size_t f = 0; f < faces.size(); ++f)
    for (const std::size_t c : tree.near(faces[f], reach_of(faces[f]))) {
      const GmshFace &fine = faces[f], &coarse = faces[c];
      if (std::pair(coarse.measure, c) <= std::pair(fine.measure, f))
        continue;
      const std::optional<Contact> contact = contact_of(fine, coarse, scale);
      if (!contact)
        continue;
      const double gap = contact->gap();
      if (gap <= contact->slack &&
          (gap <= min_rounding * scale || gap <= rounding_along(contact->overlap.gap, fine, coarse)))
        refuse(*contact, mesh, cells);
      if (const std::bitset<4> common =
              common_corners(coarse, fine, std::min(contact->slack, min_rounding * scale));
          common.any()) {
        Cover &cover = covers.try_emplace(c, Cover{*contact, {}}).first->second;
        cover.corners |= common;
        if (gap > cover.widest.gap())
          cover.widest = *contact;
      }
    }

  // A gap that closes at every corner of a face is no slit, whatever its digits: the mesh may have been
  // scaled or turned after it was rounded.
  const Contact *hole = nullptr;
  for (const auto &[c, cover] : covers)
    if (cover.corners.count() == faces[c].corners.size()) {
      if (cover.widest.gap() <= cover.widest.slack)
        refuse(cover.widest, mesh, cells);
      hole = &cover.widest;
    }
  if (hole != nullptr)
    mesh.notes.push_back("The cells near " + position_text(*hole, mesh) +
                         " are not joined, though they nearly meet. If that is a hanging node on a curve, "
                         "mesh again without hanging nodes.");
}

} // namespace phasefield
