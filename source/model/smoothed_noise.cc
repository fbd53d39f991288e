#include <phasefield/model/smoothed_noise.h>

#include <phasefield/formula/kernels.h>
#include <phasefield/model/randomness.h>

#include <utility>

namespace phasefield {
namespace {

/// In lengths. The variance ripples by 2 exp(-pi^2 / 2 spacing^2) between the lattice's points.
constexpr double usual_spacing = 0.64;
constexpr int usual_reach = 6;
constexpr double farthest = 1e15;

std::int64_t modulo(std::int64_t a, std::int64_t b) {
  const std::int64_t remainder = a % b;
  return remainder < 0 ? remainder + b : remainder;
}

/// The derivative of exp(-u^2), over exp(-u^2): a Hermite polynomial but for its sign.
double derivative_factor(unsigned order, double u) {
  double lower = 0;
  double factor = 1;
  for (unsigned k = 0; k < order; ++k)
    lower = std::exchange(factor, -2 * (u * factor + k * lower));
  return factor;
}

/// Adds `weight` times `n` standard normal numbers, by the method of Box and Muller. `n` is at most 64.
void add_normal_numbers(std::uint64_t key, std::size_t n, double weight, double *sums) {
  constexpr std::uint64_t stride = 0x9e3779b97f4a7c15; // that of SplitMix64
  const std::size_t n_pairs = (n + 1) / 2;
  std::array<double, 32> uniform{}, angle{}, logarithm{}, cosine{}, sine{};
  for (std::size_t i = 0; i < n_pairs; ++i) {
    uniform[i] = 1 - unit_interval(split_mix(key + 2 * i * stride, 0));
    angle[i] = 2 * M_PI * unit_interval(split_mix(key + (2 * i + 1) * stride, 0));
  }
  const auto apply = [&](graph::Operation operation, const double *values, double *results) {
    const Program::Input input{values, false};
    graph::kernel_for(operation)(n_pairs, input, input, input, results);
  };
  apply(graph::Operation::log, uniform.data(), logarithm.data());
  apply(graph::Operation::cos, angle.data(), cosine.data());
  apply(graph::Operation::sin, angle.data(), sine.data());
  for (std::size_t i = 0; i < n_pairs; ++i) {
    const double radius = weight * std::sqrt(-2 * logarithm[i]);
    sums[i] += radius * cosine[i];
    sums[n_pairs + i] += radius * sine[i];
  }
}

} // namespace

SmoothedNoise::Lattice::Lattice(const Axis &axis) : length(axis.length), spacing(usual_spacing) {
  const double period = axis.period / length;
  // Within so short a period, the field would vary by 1e-10.
  if (!(length > 0 && std::isfinite(length)) || (axis.period > 0 && period <= usual_spacing)) {
    n_points = 1;
    return;
  }
  reach = usual_reach;
  double images = 1;
  if (period > 0 && period < farthest) {
    // A period fits in one window, or else holds whole blocks.
    const double wanted = period / usual_spacing;
    const bool fits = wanted <= window_width + 1;
    n_points = fits ? std::min<std::int64_t>(window_width, std::llround(std::ceil(wanted)))
                    : block_width * std::llround(std::ceil((wanted - 1) / block_width));
    spacing = period / static_cast<double>(n_points);
    if (fits)
      reach = static_cast<int>(std::ceil(usual_reach * usual_spacing / spacing));
    for (int m = 1; m * period < 10; ++m)
      images += 2 * std::exp(-std::pow(m * period, 2) / 2);
  }
  normalization = std::sqrt(spacing / (std::sqrt(M_PI / 2) * images));
  edge_value = std::exp(-std::pow((reach + 0.5) * spacing, 2));
  ratio_of_ratios = std::exp(-2 * spacing * spacing);
}

SmoothedNoise::Window SmoothedNoise::Lattice::window(double coordinate, unsigned order) const {
  Window result;
  const double position = is_constant() ? 0 : coordinate / (length * spacing);
  if (is_constant() || !(std::abs(position) < farthest)) {
    result.weights[0] = !is_constant() ? std::numeric_limits<double>::quiet_NaN() : order == 0 ? 1 : 0;
    return result;
  }
  const std::int64_t first = static_cast<std::int64_t>(std::floor(position + 0.5)) - reach;
  const bool wraps = n_points > 0 && n_points <= window_width;
  const int width = wraps ? static_cast<int>(n_points) : window_width;
  int slot = static_cast<int>(wraps ? modulo(first, n_points) : modulo(first, block_width));
  result.origin = wraps ? 0 : first - slot;
  result.begin = wraps ? 0 : slot;
  result.end = wraps ? width : slot + 2 * reach + 1;

  const std::int64_t n_blocks = wraps ? 0 : n_points / block_width;
  std::int64_t block = result.origin / block_width;
  block = n_blocks > 0 ? modulo(block, n_blocks) : block;
  for (std::int64_t &number : result.blocks) {
    number = block;
    block = block + 1 == n_blocks && n_blocks > 0 ? 0 : block + 1;
  }

  // The kernel is exp(-u^2), less its value where it is cut off. Its ratios form a geometric sequence.
  double u = (position - static_cast<double>(first)) * spacing;
  double kernel = std::exp(-u * u);
  double ratio = std::exp((2 * u - spacing) * spacing);
  const double scale = order == 0 ? normalization : normalization / std::pow(length, order);
  for (int j = 0; j <= 2 * reach; ++j) {
    result.weights[slot] += scale * (order == 0 ? kernel - edge_value : kernel * derivative_factor(order, u));
    slot = slot + 1 == width ? 0 : slot + 1;
    u -= spacing;
    kernel *= ratio;
    ratio *= ratio_of_ratios;
  }
  return result;
}

/// The blocks that one thread has made lately, each already summed over time. A block has one slot.
class SmoothedNoise::Cache {
public:
  explicit Cache(std::size_t block_size)
      : block_size(block_size), tags(n_cached_numbers / block_size), numbers(n_cached_numbers) {}

  /// The tag and the numbers. The strides are irrational shares of the slots, so nearby blocks seldom clash.
  std::pair<std::uint64_t &, double *> slot(std::uint64_t key, std::uint64_t i, std::uint64_t j,
                                            std::uint64_t k) {
    const std::size_t index =
        (key + i + j * (tags.size() * 7549 / 10'000) + k * (tags.size() * 5698 / 10'000)) & (tags.size() - 1);
    return {tags[index], &numbers[index * block_size]};
  }

  const std::size_t block_size;

private:
  static constexpr std::size_t n_cached_numbers = std::size_t{1} << 21;
  std::vector<std::uint64_t> tags;
  std::vector<double> numbers;
};

SmoothedNoise::SmoothedNoise(std::uint64_t key, const std::array<Axis, 4> &axes) : key(key) {
  for (std::size_t d = 0; d < axes.size(); ++d)
    lattices[d] = Lattice(axes[d]);
  block_height = lattices[1].is_constant() ? 1 : block_width;
  block_depth = lattices[2].is_constant() ? 1 : block_width;
}

double SmoothedNoise::convolve(const std::array<Window, 4> &windows, std::uint64_t time_key,
                               Cache &cache) const {
  const Window &in_x = windows[0], &in_y = windows[1], &in_z = windows[2], &in_time = windows[3];
  const auto block = [&](std::uint64_t i, std::uint64_t j, std::uint64_t k) {
    const std::uint64_t tag =
        time_key + i * 0xd1342543de82ef95 + j * 0xaf251af3b0f025b5 + k * 0xb564ef22ec7aece5;
    const auto [known_tag, numbers] = cache.slot(key, i, j, k);
    if (std::exchange(known_tag, tag) != tag) {
      const std::uint64_t block_key = split_mix(split_mix(split_mix(key, i), j), k);
      std::fill_n(numbers, cache.block_size, 0);
      for (int level = in_time.begin; level < in_time.end; ++level)
        add_normal_numbers(split_mix(block_key, in_time.origin + level), cache.block_size,
                           in_time.weights[level], numbers);
    }
    return numbers;
  };

  double total = 0;
  std::array<double, std::size_t{block_width} * block_width> row_weights{};
  std::array<double, block_width> sums{};
  for (int k = 0; k < in_z.n_blocks(); ++k)
    for (int j = 0; j < in_y.n_blocks(); ++j) {
      int n_rows = 0;
      for (int z = 0; z < block_depth; ++z)
        for (int y = 0; y < block_height; ++y)
          row_weights[n_rows++] = in_z.weights[k * block_width + z] * in_y.weights[j * block_width + y];
      for (int i = 0; i < in_x.n_blocks(); ++i) {
        const double *row = block(in_x.blocks[i], in_y.blocks[j], in_z.blocks[k]);
        std::array<double, block_width> columns{};
        for (int r = 0; r < n_rows; ++r, row += block_width) {
#pragma omp simd
          for (int x = 0; x < block_width; ++x)
            columns[x] += row_weights[r] * row[x];
        }
#pragma omp simd
        for (int x = 0; x < block_width; ++x)
          sums[x] += in_x.weights[i * block_width + x] * columns[x];
      }
    }
  for (const double sum : sums)
    total += sum;
  return total;
}

void SmoothedNoise::evaluate(std::size_t n, const Program::Input *coordinates, const Orders &orders,
                             double *result) const {
  thread_local std::map<int, Cache> caches;
  const int block_size = block_width * block_height * block_depth;
  Cache &cache = caches.try_emplace(block_size, block_size).first->second;

  std::array<Window, 4> windows;
  std::array<double, 4> point{};
  std::uint64_t time_key = 0;
  for (std::size_t p = 0; p < n; ++p) {
    for (std::size_t d = 0; d < point.size(); ++d) {
      const double coordinate =
          lattices[d].is_constant() ? 0 : coordinates[d].values[coordinates[d].uniform ? 0 : p];
      if (p > 0 && coordinate == point[d])
        continue;
      point[d] = coordinate;
      windows[d] = lattices[d].window(coordinate, orders[d]);
      if (d == 3)
        time_key =
            split_mix(split_mix(split_mix(key, bits_of(coordinate)), bits_of(lattices[3].length)), orders[3]);
    }
    result[p] = convolve(windows, time_key, cache);
  }
}

} // namespace phasefield
