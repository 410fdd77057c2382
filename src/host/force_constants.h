#pragma once

#include <vector>

#include "lattice/region.h"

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
  // H[u] on `target`, with u zero outside `ball`.
  Field apply(const Region &ball, const Field &u, const Region &target) const;
};

}  // namespace multipole_bc
