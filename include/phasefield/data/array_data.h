#pragma once

#include <phasefield/data/array.h>
#include <phasefield/data/spatial_data.h>

namespace phasefield {

/// An array's values at the centres of equal cells: multilinear between those, and constant beyond the
/// outermost. It is constant along an axis of length 1. Outside the domain it may have gaps, where it is NaN.
class ArrayData final : public SpatialData {
public:
  /// Throws InputError for an infinite value.
  explicit ArrayData(Array);

  Remarks place(const Box &domain, int n_coordinates, const InsideTest &) override;
  double value(const Point &) const override;
  std::string explain_gap(const Point &) const override;
  double fine_length() const override;

  /// Once it is placed.
  const Array &voxels() const { return array; }
  const Box &filled_box() const { return box; }

private:
  std::string shape_text() const;
  void fit_axes(int n_coordinates);
  /// Returns whether it has taken them, in place of the domain's box.
  bool take_own_coordinates(const Box &domain, Remarks &);
  void warn_of_stretching(Remarks &) const;
  void warn_of_values(Remarks &) const;
  void check_gaps(int n_coordinates, const InsideTest &, Remarks &) const;

  Array array;
  /// What the cells fill.
  Box box;
  bool has_gaps = false;
};

/// As `read_spatial_data`, for a file that must not be a snapshot.
Array read_array(const std::filesystem::path &file, const std::string &name);

} // namespace phasefield
