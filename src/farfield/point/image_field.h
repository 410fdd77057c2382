#pragma once

#include <memory>

#include "farfield/point/acoustic_waves.h"
#include "lattice/region.h"

namespace multipole_bc {

// What the Green's function of the infinite lattice has beyond that of a supercell: minus the sound
// waves' field of all periodic images. That field is smooth within the supercell, so it is a Taylor
// polynomial in the distance. Each of its terms solves H[u] = 0 exactly, wherever the series is cut
// off. See docs/method.md, "Large cells and soft phonons".
class ImageField {
 public:
  // The columns of `periods` are the supercell's edges. It is antiperiodic along the third.
  ImageField(std::shared_ptr<const AcousticWaves> waves, const Matrix3d &periods);

  // Adds the field of `sources`, which live on `from`, to `u` on `to`. The call is collective.
  void add(const Region &from, const Field &sources, const Region &to, Field &u) const;
  // Returns the blocks between sublattices a and b that lie `distances` apart, as a Kernel does.
  MatrixXd blocks(int a, int b, const std::vector<Vector3d> &distances) const;
  // Returns the size of the last term's share in the energy of the sources. It stands for the terms
  // that are left out. The call is collective.
  double energy_of_last_term(const Region &region, const Field &sources) const;

 private:
  // Each of the Monomials has a matrix. In a polynomial, it multiplies the monomial's Taylor
  // weight.
  using Coefficients = std::vector<MatrixXd>;

  // Returns the sums of the sources times the Taylor weights of `centre` less their positions.
  Coefficients moments_of(const Region &region, const Field &sources, const Vector3d &centre) const;
  // Returns the polynomial of the displacements that the moments cause through `mean`, which is a
  // polynomial between the mean displacements of cells.
  Coefficients response(const Coefficients &mean, const Coefficients &moments) const;

  std::shared_ptr<const AcousticWaves> waves_;
  Monomials monomials_{AcousticWaves::order};
  // These polynomials are between the mean displacements of cells.
  Coefficients whole_, last_term_;
  Coefficients between_sublattices_;
};

}  // namespace multipole_bc
