#pragma once

#include "properties/vibrations/moves.h"

namespace multipole_bc {

// The perfect crystal's Hessian H, as given moves measure it. Each sublattice has a cluster and a
// row. See docs/rates_method.md, "The Hessian".
struct PerfectRows {
  // The call is collective.
  PerfectRows(const Moves &its_moves, Differences &differences);

  ForceConstants force_constants() const;

  Moves moves;
  std::vector<HostCluster> clusters;
  std::vector<HessianRow> rows;
};

}  // namespace multipole_bc
