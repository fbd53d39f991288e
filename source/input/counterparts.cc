#include <phasefield/input/counterparts.h>

#include <phasefield/formula/nearest_name.h>
#include <phasefield/input/text.h>

#include <algorithm>

namespace phasefield::prm {
namespace {

std::string compact(const std::string &typed) {
  std::string word = fold(unquote(typed));
  word.erase(
      std::remove_if(word.begin(), word.end(), [](char c) { return c == ' ' || c == '_' || c == '-'; }),
      word.end());
  return word;
}

} // namespace

std::optional<Counterpart> counterpart_of_key(const std::string &typed) {
  static const std::vector<std::pair<std::string, Counterpart>> table{
      {"kappa κ gradientenergy gradientenergycoefficient gradientpenalty",
       {"Field", "Gradient coefficient", ""}},
      {"epsilon eps ε", {"Field", "Gradient coefficient", "it is kappa, which is often written epsilon^2"}},
      {"m kineticcoefficient relaxationcoefficient", {"Field", "Mobility", ""}},
      {"d diffusioncoefficient conductivity thermalconductivity permittivity",
       {"Field", "Diffusivity",
        "a Cahn-Hilliard field takes a Mobility, which times f'' is its diffusivity"}},
      {"heatcapacity specificheat cp rhocp", {"Field", "Capacity", ""}},
      {"velocity advection convection drift",
       {"Field", "Current", "it is the field times the velocity, with one formula for each direction"}},
      {"anisotropy", {"Field", "Gradient coefficient", "write it as a formula of angle(u) or normal_x(u)"}},
      {"ic initial initialvalue initialvalues initialstate init u0 c0 phi0",
       {"Field", "Initial condition", ""}},
      {"neumann neumannbc neumanncondition robin noflux",
       {"Field", "Flux", "it is the inward flux, and a wall without it passes none"}},
      {"bc bcs boundary boundaries boundarycondition boundaryconditions",
       {"Field", "Dirichlet", "see also Flux, and Periodic in subsection Mesh"}},
      {"forcing rhs reaction sourceterm", {"Field", "Source", ""}},
      {"type pde", {"Field", "Equation", ""}},
      {"f energy potential bulkenergy freeenergydensity doublewell", {"Model", "Free energy", ""}},
      {"variables unknowns orderparameters", {"Model", "Fields", ""}},
      {"constants parameters functions functionconstants", {"Model", "Definitions", ""}},
      {"contactangle wetting", {"Model", "Wall energy", "the angle follows from it by Young's law"}},
      {"nx ny nz n elements nelements numberofelements subdivisions repetitions resolution gridpoints",
       {"Mesh", "Cells", "it has a number for each direction, which each of the Refinements doubles"}},
      {"dx dy dz h spacing meshsize cellsize", {"Mesh", "Cells", "give the number of cells, not their size"}},
      {"lx ly lz size domain domainsize boxsize width height xmax ymax zmax", {"Mesh", "Upper corner", ""}},
      {"xmin ymin zmin origin", {"Mesh", "Lower corner", ""}},
      {"dim dimension dimensions", {"Mesh", "Upper corner", "its number of coordinates is the dimension"}},
      {"geometry", {"Mesh", "Shape", ""}},
      {"p polynomialdegree polynomialorder elementorder feorder", {"Mesh", "Degree", ""}},
      {"amr adaptive maxlevel maxrefinementlevel", {"Adaptivity", "Extra refinements", ""}},
      {"dt deltat δt Δt timestep stepsize timestepsize", {"Time", "Step", "by default the steps adapt"}},
      {"dtmax maxdt maxstep maxtimestep", {"Time", "Maximum step", ""}},
      {"steps nsteps numsteps numberofsteps timesteps ntimesteps numberoftimesteps maxsteps nt",
       {"Time", "End", "give the time at which the run ends, not a number of steps"}},
      {"t tend tmax tfinal finaltime endtime totaltime stoptime duration", {"Time", "End", ""}},
      {"tol rtol atol", {"Time", "Tolerance", ""}},
      {"outputinterval outputfrequency frequency every saveevery nprint",
       {"Output", "Interval", "it is a time, not a number of steps"}},
      {"folder outputdir outputfolder dir path", {"Output", "Directory", ""}}};
  const std::string word = compact(typed);
  for (const auto &[words, counterpart] : table)
    if (is_among(word, words))
      return counterpart;
  return std::nullopt;
}

std::optional<Counterpart> counterpart_in_section(const std::string &section, const std::string &typed) {
  static const std::vector<std::pair<std::string, Counterpart>> table{
      {"order", {"Mesh", "Degree", ""}},
      {"type", {"Mesh", "Shape", ""}},
      {"path", {"Mesh", "File", ""}},
      {"dt step steps timestep nsteps", {"Output", "Interval", "it is a time, not a number of steps"}},
      {"t temperature", {"Model", "Definitions", "name a constant there, as in T = 900"}}};
  for (const auto &[words, counterpart] : table)
    if (fold(section) == fold(counterpart.section) && is_among(compact(typed), words))
      return counterpart;
  return std::nullopt;
}

std::optional<Counterpart> key_for_definition(const std::string &name) {
  // As in kappa_c or M2.
  const std::string stem = name.substr(0, name.find_first_of("_0123456789"));
  if (fold(stem) == "mobility" || stem == "M")
    return counterpart_of_key("M");
  if (fold(stem) == "kappa")
    return counterpart_of_key("kappa");
  return is_among(name, "dt t_end tmax t_max f") ? counterpart_of_key(name) : std::nullopt;
}

std::optional<std::string> counterpart_of_choice(const std::string &key, const std::string &typed) {
  struct Row {
    std::string key, words, cure;
  };
  static const std::vector<Row> table{
      {"Shape", "circle disc disk", "write 'ball', which is a disc unless Center has three coordinates"},
      {"Shape", "square rectangle rect quad hyperrectangle",
       "write 'box', with two coordinates in each corner"},
      {"Shape", "cube cuboid brick block hypercube", "write 'box', with three coordinates in each corner"},
      {"Shape", "line interval segment 1d", "write 'box', with one coordinate in each corner"},
      {"Shape", "annulus ring hollowsphere hypershell", "write 'shell', with an Inner radius"},
      {"Shape", "hyperball solidsphere", "write 'ball', with three coordinates in Center"},
      {"Shape", "rod wire", "write 'cylinder'"},
      {"Shape", "gmsh msh mesh ellipse ellipsoid triangle polygon torus tube",
       "mesh it with Gmsh, write 'file', and name the mesh in File"},
      {"Equation", "ac nonconserved modela ginzburglandau tdgl allencahn", "write 'Allen-Cahn'"},
      {"Equation", "ch conserved modelb cahnhilliard", "write 'Cahn-Hilliard'"},
      {"Equation", "heat fick transport advection reactiondiffusion advectiondiffusion", "write 'diffusion'"},
      {"Equation", "poisson laplace elliptic static stationary steadystate", "write 'steady'"},
      {"Nonlinear term", "implicit semiimplicit newton", "write 'linearized'"},
      {"Nonlinear term", "imex", "write 'explicit'"},
      {"Method", "lu umfpack mumps klu superlu", "write 'direct'"},
      {"Method", "cg gmres iterative",
       "write 'auto', 'multigrid' or 'amg', which use GMRES, or else 'direct'"}};
  const std::string word = compact(typed);
  for (const Row &row : table)
    if (row.key == key && is_among(word, row.words))
      return row.cure;
  return std::nullopt;
}

} // namespace phasefield::prm
