#include <phasefield/model/gradient_flow.h>
#include <phasefield/model/linearization.h>

#include <gtest/gtest.h>

namespace phasefield {
namespace {

/// A Cahn-Hilliard field c and an Allen-Cahn field u, with some keys changed.
class TwoFields {
public:
  explicit TwoFields(const std::vector<std::string> &changes = {}) {
    for (const char *assignment :
         {"Model/Fields=c, u", "Model/Definitions=start = 1", "Model/Free energy=c^4 + c * u^2",
          "Field c/Equation=Cahn-Hilliard", "Field c/Initial condition=start", "Field u/Equation=Allen-Cahn",
          "Field u/Initial condition=0"})
      input.set(assignment);
    for (const std::string &assignment : changes)
      input.set(assignment);
    model.emplace(input);
    input.finish();
  }

  WeakForm form() const { return linearized_form(*model); }

  Parameters input;
  std::optional<Model> model;
};

TEST(FieldLayout, PutsEachPotentialAfterItsField) {
  const FieldLayout layout(*TwoFields().model);
  EXPECT_EQ(layout.block_names(), (std::vector<std::string>{"c", "mu_c", "u"}));
  EXPECT_EQ(layout.block_of(1), 2);
  EXPECT_EQ(layout.potential_of(0), 1);
  EXPECT_FALSE(layout.potential_of(1));
  EXPECT_TRUE(layout.blocks()[1].is_potential);
}

TEST(WeakForm, KnowsWhatIsConserved) {
  for (const bool has_flux : {false, true}) {
    const auto laws =
        TwoFields({has_flux ? "Field c/Flux=left: 1" : "Field u/Source=1"}).form().conservation_laws();
    ASSERT_EQ(laws.size(), 1);
    EXPECT_EQ(laws[0].equation, 1);
    EXPECT_EQ(laws[0].block, 0);
    EXPECT_EQ(laws[0].is_forced, has_flux);
  }
}

TEST(WeakForm, KnowsWhetherTheEnergyMustFall) {
  for (const char *change :
       {"Field c/Mobility=1 + t + u^2", "Field u/Dirichlet=left: y", "Model/Wall energy=top: c^2"})
    EXPECT_TRUE(TwoFields({change}).form().is_dissipative()) << change;
  for (const char *change : {"Model/Free energy=c^4 + t", "Model/Wall energy=top: t * c",
                             "Field u/Dirichlet=left: t", "Field u/Source=c", "Field c/Flux=left: 1"})
    EXPECT_FALSE(TwoFields({change}).form().is_dissipative()) << change;
}

TEST(WeakForm, HasAFingerprintOfItsEquationsAlone) {
  std::set<std::uint64_t> seen{TwoFields().form().fingerprint()};
  for (const char *change :
       {"Model/Definitions=start = 2", "Model/Free energy=(u^2)*c + c^4", "Model/Seed=2"})
    EXPECT_EQ(seen.count(TwoFields({change}).form().fingerprint()), 1) << change;
  for (const char *change :
       {"Model/Free energy=c^4 + 2 * c * u^2", "Model/Wall energy=top: c", "Model/Wall energy=left: c",
        "Field c/Mobility=2", "Field u/Mobility=2", "Field c/Gradient coefficient=2",
        "Field u/Source=if(t > 100, 1, 0)", "Field c/Flux=left: 1", "Field u/Dirichlet=left: 1",
        "Field u/Dirichlet=left: 2"})
    EXPECT_TRUE(seen.insert(TwoFields({change}).form().fingerprint()).second) << change;
}

TEST(Linearization, SelectsThePlainLaplacianWhereItCan) {
  const TwoFields fields({"Field c/Gradient coefficient=3", "Field c/Mobility=1 + c^2"});
  const Linearization terms(fields.form());
  const auto diffusivity = [&](std::size_t e) {
    EXPECT_TRUE(terms.equations[e].cell_terms.empty());
    return terms.coefficients[terms.equations[e].diffusion_terms.at(0).coefficient].constant();
  };
  EXPECT_EQ(diffusivity(0), 3);
  EXPECT_FALSE(diffusivity(1));
  EXPECT_EQ(diffusivity(2), 1);
}

TEST(Linearization, TakesAnyOtherFluxCellByCell) {
  const TwoFields fields;
  const WeakForm plain = fields.form();
  const auto gradient = [&](int d) { return plain.variable(2, gradient_operand(d)); };
  const std::vector<std::function<Expression(int)>> fluxes{
      [&](int d) { return (1 + d) * gradient(d); }, [&](int d) { return gradient((d + 1) % 3); },
      [&](int d) { return plain.variable(0) * gradient(d); }, [&](int d) { return gradient(d) + 1; }};
  for (const auto &flux : fluxes) {
    WeakForm form = plain;
    for (int d = 0; d < 3; ++d)
      form.equations[2].integrands.at(1).flux[d] = flux(d);
    const Linearization terms(form);
    EXPECT_TRUE(terms.equations[2].diffusion_terms.empty());
    EXPECT_EQ(terms.equations[2].cell_terms.size(), 1);
  }
}

TEST(Linearization, DoesNotTakeAJumpForALinearTerm) {
  const TwoFields fields({"Field u/Source=u + (u > 0.5)"});
  EXPECT_TRUE(Linearization(fields.form()).equations[2].nodal_terms.back().value);
}

TEST(Linearization, CouplesFieldsOnlyThroughImplicitTerms) {
  const TwoFields coupled;
  EXPECT_TRUE(Linearization(coupled.form()).couples_fields());
  EXPECT_FALSE(Linearization(explicit_form(*coupled.model, 1)).couples_fields());
  const TwoFields apart({"Model/Free energy=c^4 + u^4", "Field c/Mobility=1 + u^2"});
  EXPECT_FALSE(Linearization(apart.form()).couples_fields());
}

} // namespace
} // namespace phasefield
