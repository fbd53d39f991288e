#pragma once

#include <phasefield/formula/program.h>

#include <array>
#include <cstdint>

namespace phasefield {

/// White noise on a lattice in x, y, z and t, convolved with a Gaussian. The result is a Gaussian field with
/// mean 0, variance 1 and correlation exp(-r^2 / 2 length^2) along each axis, to about 1e-4. The noise is a
/// hash of the lattice point, so any part of an unbounded domain can be evaluated on its own.
class SmoothedNoise {
public:
  struct Axis {
    /// Infinite if nothing varies along it.
    double length = 0;
    /// 0 if it has none. With one, the correlation is summed over the images, and scaled to 1 at r = 0.
    double period = 0;
  };
  /// Of the derivative along each axis.
  using Orders = std::array<unsigned, 4>;

  SmoothedNoise(std::uint64_t key, const std::array<Axis, 4> &axes);

  /// NaN at a point that is more than 1e15 lengths from the origin. Several threads may call this at once.
  void evaluate(std::size_t n, const Program::Input *coordinates, const Orders &, double *result) const;

private:
  /// The noise is made and cached in blocks of this many points along each axis of space.
  static constexpr int block_width = 4;
  /// Along an axis, so many blocks hold all the noise that reaches a point.
  static constexpr int window_blocks = 4;
  static constexpr int window_width = window_blocks * block_width;

  /// Of the lattice points around a coordinate, from `origin`. Only those from `begin` to `end` are not 0.
  struct Window {
    std::int64_t origin = 0;
    int begin = 0;
    int end = 1;
    std::array<double, window_width> weights{};
    /// The numbers of its blocks, wrapped into the period.
    std::array<std::int64_t, window_blocks> blocks{};

    int n_blocks() const { return (end + block_width - 1) / block_width; }
  };

  struct Lattice {
    Lattice() = default;
    explicit Lattice(const Axis &);
    Window window(double coordinate, unsigned order) const;
    bool is_constant() const { return n_points == 1; }

    double length = 0;
    /// In lengths.
    double spacing = 0;
    /// In a period, or 0.
    std::int64_t n_points = 0;
    /// The points on each side of the nearest one that have a weight.
    int reach = 0;
    double normalization = 1;
    double edge_value = 0;
    double ratio_of_ratios = 0;
  };

  class Cache;
  double convolve(const std::array<Window, 4> &, std::uint64_t time_key, Cache &) const;

  std::uint64_t key;
  std::array<Lattice, 4> lattices;
  /// The points of a block along y and z: 1 where nothing varies.
  int block_height = 1;
  int block_depth = 1;
};

} // namespace phasefield
