#pragma once

#include <vector>

#include "lattice/symmetry.h"

namespace multipole_bc {

// The Hessian H of the perfect crystal, in energy per length squared:
//   H[u](l) = sum over rho of phi(rho) u(l + rho).
// The harmonic force on site l is -H[u](l). See docs/method.md, "The iteration".
struct ForceConstants {
  // A bond leads from a site in cell zero to the site `to`, which lies at the vector `rho` from it.
  struct Bond {
    Site to;
    Vector3d rho;
    Matrix3d phi;
  };

  // Each sublattice has a list of bonds. Its first entry is the on-site term, with rho = 0.
  std::vector<std::vector<Bond>> bonds;

  int sublattices() const { return static_cast<int>(bonds.size()); }
  // Returns the length of the longest bond.
  double range() const;
  // Returns the force constant of one atom while all others are held, averaged over sublattices and
  // directions.
  double stiffness() const;
  // Returns whether an operation leaves the constants unchanged. Those of a rough potential may
  // have only the symmetry that the crystal shares with the probes' moves.
  bool are_invariant(const Operation &operation) const;
  // Returns H[u] on `target`, where u is a field on `region` and zero outside it. The call is
  // collective.
  Field apply(const Region &region, const Field &u, const Region &target) const;
};

}  // namespace multipole_bc
