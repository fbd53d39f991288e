#include <phasefield/scheme/report.h>

#include <phasefield/scheme/multiplier.h>
#include <phasefield/scheme/stability.h>
#include <phasefield/scheme/weights.h>

#include <iomanip>
#include <sstream>

namespace phasefield {
namespace {

std::ostream &row(std::ostream &out, const char *label) {
  return out << "  " << std::left << std::setw(34) << label;
}

const char *yes_or_no(bool answer) {
  return answer ? "yes" : "no";
}

void write_weights(std::ostream &out, int order, double beta) {
  const auto list = [&](const char *name, const std::vector<double> &values) {
    out << "  " << name << " =" << std::right << std::setprecision(10);
    for (const double value : values)
      out << ' ' << std::setw(13) << value;
    out << '\n';
  };

  const Weights weights = scheme_weights(order, beta);
  out << "Weights for a constant step, oldest level first\n";
  list("a", weights.a);
  list("b", weights.b);
  list("c", weights.c);
  if (const std::optional<Multiplier> multiplier = examine_multiplier(order, beta)) {
    list("d", multiplier->d);
    out << "  eta = " << multiplier->eta << ", in B = eta C + D\n";
  }
}

void write_stability(std::ostream &out, int order, double beta) {
  const auto fact = [&](const char *label, double (*quantity)(int, double)) {
    row(out, label) << std::setprecision(4);
    if (beta == 1)
      out << quantity(order, beta) << '\n';
    else
      out << std::setw(11) << quantity(order, beta) << " (" << quantity(order, 1) << " at beta = 1)\n";
  };

  out << "Accuracy and linear stability" << (order <= 2 ? " (A-stable)\n" : "\n");
  fact("Error constant", error_constant);
  fact("A(alpha) angle, in degrees", stability_angle);
  if (order == 1)
    row(out, "Largest sustained step ratio") << "no limit\n";
  else
    fact("Largest sustained step ratio", largest_stable_ratio);

  out << "\nLargest constant step with the explicit term (mobility m, f'' in the bulk)\n";
  fact("Allen-Cahn, dt m f''", allen_cahn_step_limit);
  fact("Cahn-Hilliard, dt m f''^2 / kappa", cahn_hilliard_step_limit);
}

void write_multiplier(std::ostream &out, int order, double beta) {
  out << "C is a multiplier for the energy estimate: " << yes_or_no(has_multiplier(order, beta)) << '\n';
  const std::optional<Multiplier> multiplier = examine_multiplier(order, beta);
  if (!multiplier) {
    out << "  Order 1 is the backward Euler method. Beta only moves the time of the source term.\n";
    return;
  }

  const auto condition = [&](const char *label, bool holds, const char *measure, double value) {
    row(out, label) << std::setw(4) << yes_or_no(holds) << '(' << measure << ' ' << value << ")\n";
  };
  out << std::setprecision(4);
  condition("Roots of C inside the unit disc", multiplier->roots_inside(), "largest",
            multiplier->largest_root_of_c);
  condition("Re A/(zeta C) > 0 outside it", multiplier->a_positive(), "margin", multiplier->a_minimum);
  condition("Re D/C > 0 outside it", multiplier->d_positive(), "margin", multiplier->d_minimum);
  if (!multiplier->holds())
    out << "  The scheme may still be stable. Beta = " << default_explicit_beta(order)
        << " has a multiplier.\n";

  out << "\nThe error estimate's condition on the nonlinear term's Lipschitz constant gamma\n";
  row(out, "This scheme (Huang and Shen)");
  if (!multiplier->holds())
    out << "no estimate without a multiplier\n";
  else if (multiplier->eta == 0)
    out << "no estimate, since eta = 0\n";
  else
    out << "sqrt(gamma) < eta = " << multiplier->eta << '\n';
  if (const std::optional<double> bound = nevanlinna_odeh_bound(order))
    row(out, "Beta = 1 (Nevanlinna and Odeh)") << "sqrt(gamma) < " << *bound << '\n';
}

} // namespace

std::string scheme_text(int order, double beta) {
  check_scheme(order, beta);
  std::ostringstream out;
  out << "Order " << order << ", beta = " << std::setprecision(10) << beta
      << (beta == 1 ? " (classical BDF)" : "")
      << "\n  A(u)/dt + L B(u) + G(C(u)) = s(t_n + beta dt),  for u' + L u + G(u) = s\n\n";
  write_weights(out, order, beta);
  out << '\n';
  write_stability(out, order, beta);
  out << '\n';
  write_multiplier(out, order, beta);
  if (order > 1)
    out << "\nA larger beta allows a longer step with the explicit term, but has a larger error and\n"
           "lets the step grow more slowly. At this order, start from beta = "
        << default_explicit_beta(order)
        << " with the explicit\nterm, and from beta = 1 with the linearized one.\n";
  return out.str();
}

} // namespace phasefield
