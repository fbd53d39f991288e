#pragma once

#include <phasefield/mesh/topology.h>

struct p4est_connectivity;
struct p8est_connectivity;

namespace phasefield {

/// Overwrites the connectivity that deal.II gave p4est, from which p4est finds ghost cells and keeps the 2:1
/// balance. `cell_of_tree` is the order of p4est's trees.
///
/// deal.II never marks a coarse edge as reversed, and p4est's own join of periodic faces forgets a reversal
/// that an earlier join stored. Either leaves ghost cells out on meshes that cannot be oriented.
void set_connectivity(const Topology &, const std::vector<unsigned> &cell_of_tree, p4est_connectivity &);
void set_connectivity(const Topology &, const std::vector<unsigned> &cell_of_tree, p8est_connectivity &);

} // namespace phasefield
