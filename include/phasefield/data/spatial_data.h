#pragma once

#include <phasefield/base/point.h>
#include <phasefield/data/remarks.h>

#include <cstdint>
#include <filesystem>
#include <functional>
#include <memory>

namespace phasefield {

/// Whether a point lies in the domain. An empty one says so of every point.
using InsideTest = std::function<bool(const Point &)>;

/// The content of a picture, an array or a snapshot, as a function of position.
class SpatialData {
public:
  virtual ~SpatialData() = default;

  /// Lays it over a domain in which the first `n_coordinates` of x, y and z vary. Call it before `value`.
  /// Throws InputError if the two do not fit.
  virtual Remarks place(const Box &domain, int n_coordinates, const InsideTest &) = 0;

  /// Not a number at a point that is clearly outside a snapshot, or far from an array's numbers.
  virtual double value(const Point &) const = 0;
  /// Why `value` gives no number at this point, and the cure.
  virtual std::string explain_gap(const Point &) const { return {}; }

  /// A length that is short beside any detail.
  virtual double fine_length() const = 0;

  /// Of the values in the file.
  double lowest = std::numeric_limits<double>::infinity();
  double highest = -std::numeric_limits<double>::infinity();
  /// Of the values and their places, however they are stored.
  std::uint64_t hash = 0;
};

/// The content tells the kind of file; the extension does not matter. `name` chooses among the arrays of a
/// VTK file. Like all errors here, the InputError leaves it to the caller to name the file.
std::unique_ptr<SpatialData> read_spatial_data(const std::filesystem::path &file, const std::string &name);

} // namespace phasefield
