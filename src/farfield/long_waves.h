#pragma once

#include <vector>

#include "farfield/monomials.h"
#include "host/host.h"

namespace multipole_bc {

// Coefficients of the powers of z = i|k| along one direction of k, from the lowest.
using Series = std::vector<MatrixXd>;

// The symbol of H as a series in z. Its optical modes are eliminated, which leaves a 3 by 3
// acoustic series S = -H2 z^2 + ..., with odd terms unless every site is a centre of inversion.
class LongWaves {
 public:
  // Solutions will be good for `orders` powers of z. Throws Failure if a sound wave is unstable.
  LongWaves(const Host &host, int orders);

  int sublattices() const { return sublattices_; }
  double cell_volume() const { return cell_volume_; }

  struct Acoustic {
    Series symbol;  // from z^2
    Series source;  // from z^0
  };
  // `sources` has 3 rows for each sublattice, and as many coefficients, from z^0, as are wanted.
  Acoustic acoustic(const Vector3d &direction, const Series &sources) const;
  // The displacements under `sources`, from z^-2.
  Series solve(const Vector3d &direction, const Series &sources) const;

 private:
  struct Elimination {
    Acoustic acoustic;
    Series optical_from_source, optical_from_acoustic;
  };
  Elimination eliminate(const Vector3d &direction, const Series &sources) const;

  int sublattices_;
  double cell_volume_;
  MatrixXd modes_;  // three rigid translations, then the optical modes
  Monomials monomials_;
  MatrixXd moments_;  // of the force constants between modes; a column for each monomial
  MatrixXd optical_compliance_;
};

}  // namespace multipole_bc
