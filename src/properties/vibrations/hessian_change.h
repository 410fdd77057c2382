#pragma once

#include "properties/vibrations/nodes.h"
#include "properties/vibrations/perfect_rows.h"

// The change V = K - H that a defect makes to the Hessian of the perfect crystal. See
// docs/rates_method.md, "The Hessian".
namespace multipole_bc {

// The block of a Hessian between one node and another.
struct Coupling {
  int node;
  Matrix3d block;
};

// The row of V for the first node of each orbit, sorted by the other node. A row lacks its on-site
// block, which is minus the sum of the others. K is zero on a vacant site, and H on an extra atom.
using HessianChange = std::vector<std::vector<Coupling>>;

// Measures the rows of the first `orbits` orbits. It takes the same moves as for the
// `perfect` rows, so that V dies away with the strain. The ranks share the work, and each gets all
// rows. Throws Interruption if the monitor stops it.
HessianChange measure_hessian_change(const Nodes &nodes, std::size_t orbits,
                                     const PerfectRows &perfect, Differences &differences,
                                     QuietMonitor &monitor);

}  // namespace multipole_bc
