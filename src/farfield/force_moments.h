#pragma once

#include "farfield/long_waves.h"
#include "lattice/region.h"

namespace multipole_bc {

constexpr int max_terms = 7;

// Sums of source times monomial of the position from the centre, on each sublattice: the paper's
// I_0 to I_p. The net force is left out, since it vanishes over the whole crystal.
struct ForceMoments {
  MatrixXd values;  // three rows for each sublattice, a column for each monomial

  static ForceMoments of(const Region &region, const Field &sources, int highest);
  static ForceMoments with_net_force(const Region &region, const Field &sources, int highest);
  // The transform of the sources, to `count` powers of z.
  Series along(const Vector3d &direction, int count) const;
};

// I_1 to I_3 as seen from afar: with the sublattices relaxed, and less the part that has no far
// field. That part is all that the displacement given to a vacant site can change.
struct Multipoles {
  Matrix3d dipole = Matrix3d::Zero();
  VectorXd second = VectorXd::Zero(27);  // the force's index runs slowest
  VectorXd third = VectorXd::Zero(81);

  static Multipoles of(const ForceMoments &moments, const LongWaves &waves);
};

}  // namespace multipole_bc
