#pragma once

#include <vector>

#include "lattice/symmetry.h"

namespace multipole_bc {

// The Hessian of the perfect crystal: H[u](l) = sum of phi(rho) u(l + rho).
struct ForceConstants {
  struct Bond {
    Site to;  // from cell zero
    Vector3d rho;
    Matrix3d phi;
  };

  std::vector<std::vector<Bond>> bonds;  // from each sublattice; the first is the site's own

  int sublattices() const { return static_cast<int>(bonds.size()); }
  double range() const;
  // Of one atom against all the others, averaged over sublattices and directions.
  double stiffness() const;
  // A rough potential's lack the crystal's symmetry, where that differs from the probes'.
  bool are_invariant(const Operation &operation) const;
  // H[u] on `target`, with u zero outside `region`.
  Field apply(const Region &region, const Field &u, const Region &target) const;
};

}  // namespace multipole_bc
