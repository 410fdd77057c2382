#pragma once

#include "farfield/long_waves.h"
#include "lattice/region.h"

// The moments of the sources, from which the multipole expansion is made. The moment I_n has the
// unit of a force times a length to the n. See docs/method.md, "Moments".
namespace multipole_bc {

// The keyword `terms` goes up to this number.
constexpr int max_terms = 7;

// The paper's moments I_0 to I_p, for each sublattice. Each is the sum of the sources times a
// monomial of their positions from the centre.
struct ForceMoments {
  MatrixXd values;  // It has three rows for each sublattice, and a column for each monomial.

  // Both sum the moments up to the degree `highest`, and all ranks call them together. The first
  // leaves out the net force, which vanishes over the whole crystal.
  static ForceMoments of(const Region &region, const Field &sources, int highest);
  static ForceMoments with_net_force(const Region &region, const Field &sources, int highest);
  // Returns the Fourier transform of the sources along a direction of k, to `count` powers of z.
  Series along(const Vector3d &direction, int count) const;
};

/// The moments I_1 to I_3 that are reported. They are those with the sublattices relaxed, less the
/// part that has no far field. So they do not depend on the displacement given to a vacant site.
struct Multipoles {
  Matrix3d dipole = Matrix3d::Zero();
  VectorXd second = VectorXd::Zero(27);  ///< The force's index runs slowest, here and in `third`.
  VectorXd third = VectorXd::Zero(81);

  static Multipoles of(const ForceMoments &moments, const LongWaves &waves);
};

}  // namespace multipole_bc
