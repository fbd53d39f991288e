#include <phasefield/scheme/report.h>

#include <phasefield/scheme/multiplier.h>
#include <phasefield/scheme/stability.h>
#include <phasefield/scheme/weights.h>

#include <nlohmann/json.hpp>

namespace phasefield {
namespace {

using Json = nlohmann::ordered_json;

Json conditions(const Multiplier &multiplier) {
  return {
      {"roots_of_c_inside", multiplier.roots_inside()}, {"largest_root_of_c", multiplier.largest_root_of_c},
      {"a_positive", multiplier.a_positive()},          {"a_minimum", multiplier.a_minimum},
      {"d_positive", multiplier.d_positive()},          {"d_minimum", multiplier.d_minimum}};
}

} // namespace

std::string scheme_json(int order, double beta) {
  const Weights weights = scheme_weights(order, beta);
  const std::optional<Multiplier> multiplier = examine_multiplier(order, beta);
  const std::optional<double> classical_bound = nevanlinna_odeh_bound(order);
  const Json null;

  Json report;
  report["order"] = order;
  report["beta"] = beta;
  report["a"] = weights.a;
  report["b"] = weights.b;
  report["c"] = weights.c;
  report["d"] = multiplier ? Json(multiplier->d) : null;
  report["eta"] = multiplier ? Json(multiplier->eta) : null;
  report["multiplier"] = has_multiplier(order, beta);
  report["multiplier_conditions"] = multiplier ? conditions(*multiplier) : null;
  report["stability_angle"] = stability_angle(order, beta);
  report["error_constant"] = error_constant(order, beta);
  report["largest_step_ratio"] = order > 1 ? Json(largest_stable_ratio(order, beta)) : null;
  report["explicit_step_limit"] = {{"allen_cahn", allen_cahn_step_limit(order, beta)},
                                   {"cahn_hilliard", cahn_hilliard_step_limit(order, beta)}};
  report["sqrt_gamma_bound"] = {
      {"huang_shen", multiplier && multiplier->holds() ? Json(multiplier->eta) : null},
      {"nevanlinna_odeh", classical_bound ? Json(*classical_bound) : null}};
  return report.dump(2) + '\n';
}

} // namespace phasefield
