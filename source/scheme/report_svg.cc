#include <phasefield/scheme/report.h>

#include <phasefield/scheme/differences.h>
#include <phasefield/scheme/stability.h>

#include <algorithm>
#include <cmath>
#include <iomanip>
#include <sstream>

namespace phasefield {
namespace {

using Curve = std::vector<std::complex<double>>;

// The square plot, in pixels.
constexpr double left = 70, top = 55, side = 360;

// The part of the complex plane on show: a square, symmetric about the real axis.
struct Window {
  double centre, radius;

  double x(double real) const { return left + side / 2 * (1 + (real - centre) / radius); }
  double y(double imaginary) const { return top + side / 2 * (1 - imaginary / radius); }
};

Curve closed_locus(int order, double beta) {
  const DifferenceForm form = difference_form(order, beta);
  Curve curve{0.};
  for (const double angle : locus_angles(beta, 120))
    curve.push_back(boundary_locus(form, angle));
  for (std::size_t i = curve.size() - 2; i > 0; --i)
    curve.push_back(std::conj(curve[i]));
  return curve;
}

Window window_around(const Curve &curve) {
  double least = 0, greatest = 0, height = 0;
  for (const std::complex<double> &z : curve) {
    least = std::min(least, z.real());
    greatest = std::max(greatest, z.real());
    height = std::max(height, z.imag());
  }
  const double radius = 1.3 * std::max(height, (greatest - least) / 2);
  return {(least + greatest) / 2 - radius / 8, radius};
}

// 1, 2 or 5 times a power of ten, for three to seven ticks.
double tick_spacing(const Window &window) {
  const double least = window.radius / 3.5;
  const double decade = std::pow(10., std::floor(std::log10(least)));
  for (const double factor : {1., 2., 5.})
    if (factor * decade >= least)
      return factor * decade;
  return 10 * decade;
}

void write_line(std::ostream &out, double x1, double y1, double x2, double y2, const char *style) {
  out << "<path d='M" << x1 << ' ' << y1 << 'L' << x2 << ' ' << y2 << "' " << style << "/>\n";
}

template <typename... Parts>
void write_text(std::ostream &out, double x, double y, const char *anchor, const Parts &...parts) {
  out << "<text x='" << x << "' y='" << y << "' text-anchor='" << anchor << "'>";
  (out << ... << parts) << "</text>\n";
}

// Far from the origin the roots tend to those of B, which are stable. One leaves the unit disc for each turn
// of the locus about z, so the unstable set is what the non-zero winding rule fills.
void write_region(std::ostream &out, const Window &window, const Curve &locus) {
  out << "<rect x='" << left << "' y='" << top << "' width='" << side << "' height='" << side
      << "' fill='#cfe3f5' stroke='black'/>\n<polygon fill='white' fill-rule='nonzero' stroke='#1f5fa0' "
      << "stroke-width='1.5' points='";
  for (const std::complex<double> &z : locus)
    out << window.x(z.real()) << ',' << window.y(z.imag()) << ' ';
  out << "'/>\n";
}

void write_axes(std::ostream &out, const Window &window) {
  const double bottom = top + side;
  write_line(out, left, window.y(0), left + side, window.y(0), "stroke='gray'");
  write_line(out, window.x(0), top, window.x(0), bottom, "stroke='gray'");

  const double spacing = tick_spacing(window);
  for (int tick = -7; tick <= 7; ++tick) {
    const double value = tick * spacing;
    if (std::abs(value - window.centre) <= window.radius) {
      write_line(out, window.x(value), bottom, window.x(value), bottom + 5, "stroke='black'");
      write_text(out, window.x(value), bottom + 19, "middle", value);
    }
    if (std::abs(value) <= window.radius) {
      write_line(out, left - 5, window.y(value), left, window.y(value), "stroke='black'");
      write_text(out, left - 8, window.y(value) + 4, "end", value);
    }
  }
  write_text(out, left + side / 2, bottom + 39, "middle", "Re λΔt");
  out << "<g transform='rotate(-90)'>\n";
  write_text(out, -(top + side / 2), 18, "middle", "Im λΔt");
  out << "</g>\n";
}

// The two edges of the A(alpha) sector, from the origin to the frame.
void write_sector(std::ostream &out, const Window &window, double degrees) {
  const double angle = degrees * std::acos(-1.) / 180;
  const double length =
      1 / std::max(std::cos(angle) / (window.radius - window.centre), std::sin(angle) / window.radius);
  for (const double sign : {-1., 1.})
    write_line(out, window.x(0), window.y(0), window.x(-length * std::cos(angle)),
               window.y(sign * length * std::sin(angle)), "stroke='#b03020' stroke-dasharray='5 4'");
}

} // namespace

std::string stability_svg(int order, double beta) {
  const Curve locus = closed_locus(order, beta);
  const Window window = window_around(locus);
  const double angle = stability_angle(order, beta);

  std::ostringstream out;
  out << std::setprecision(4)
      << "<svg xmlns='http://www.w3.org/2000/svg' width='450' height='465' viewBox='0 0 450 465' "
         "font-family='sans-serif' font-size='13'>\n<rect width='450' height='465' fill='white'/>\n";
  write_text(out, left + side / 2, 22, "middle", "Absolute stability of order ", order, ", β = ", beta);
  write_text(out, left + side / 2, 42, "middle", "Shaded: stable. Dashed: the sector of α = ", angle, "°");
  write_region(out, window, locus);
  write_axes(out, window);
  write_sector(out, window, angle);
  out << "</svg>\n";
  return out.str();
}

} // namespace phasefield
