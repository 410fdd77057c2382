#pragma once

#include <vector>

#include "farfield/monomials.h"
#include "host/host.h"

// The host's response to long waves, from which the far field at long distances follows. See
// docs/method.md, "The far field" and "Several atoms per cell".
namespace multipole_bc {

// A power series in z = i|k| along one direction of the wave vector k. The coefficient of the
// lowest power comes first.
using Series = std::vector<MatrixXd>;

// The symbol of H, which is the dynamical matrix without the masses, as a series in z. Eliminating
// its optical modes leaves a 3 by 3 acoustic series S = -H2 z^2 + ..., which has odd terms unless
// every site is a centre of inversion.
class LongWaves {
 public:
  // Solutions will be good for `orders` powers of z. Throws Failure if a sound wave is unstable.
  LongWaves(const Host &host, int orders);

  int sublattices() const { return sublattices_; }
  double cell_volume() const { return cell_volume_; }

  struct Acoustic {
    Series symbol;  // This series starts at z^2.
    Series source;  // This series starts at z^0.
  };
  // Eliminates the optical modes. `sources` starts at z^0, and has three rows for each sublattice
  // and as many coefficients as are wanted. `direction` is a unit vector.
  Acoustic acoustic(const Vector3d &direction, const Series &sources) const;
  // Returns the displacements under those sources, as a series that starts at z^-2.
  Series solve(const Vector3d &direction, const Series &sources) const;

 private:
  struct Elimination {
    Acoustic acoustic;
    Series optical_from_source, optical_from_acoustic;
  };
  Elimination eliminate(const Vector3d &direction, const Series &sources) const;

  int sublattices_;
  double cell_volume_;
  MatrixXd modes_;  // The columns are three rigid translations, and then the optical modes.
  Monomials monomials_;
  // These are the moments of the force constants between the modes, with a column for each
  // monomial.
  MatrixXd moments_;
  MatrixXd optical_compliance_;
};

}  // namespace multipole_bc
