#pragma once

#include "farfield/point/continuum.h"
#include "farfield/point/convolution.h"

namespace multipole_bc {

// The inverse of H on a grid wide enough for `reach`, on this rank alone. Throws Failure if a
// phonon on that grid is unstable.
Convolution periodic_inverse(const Host &host, double reach);

// The inverse of H on the infinite lattice: its continuum series, plus a correction near the origin
// that one periodic solve finds from the series' quickly decaying residual. If the series
// converges too slowly for that, it is the inverse in a large supercell, and has that cell's
// images.
class LatticeGreen {
 public:
  // For sites up to `reach` apart.
  LatticeGreen(const Host &host, const LongWaves &waves, double reach);

  // As a Kernel.
  MatrixXd operator()(int a, int b, const std::vector<Vector3i> &cells) const;
  // Whether it is as good for sites that far apart as one made for them.
  bool serves(double reach) const { return reach <= good_reach_; }
  double truncation_error() const {
    return image_density_ > 0.0 ? 0.0 : series_.truncation_error();
  }
  // At most one over the volume of that supercell. Zero without one.
  double image_density() const { return image_density_; }
  // Relative, if sites are that far apart and the correction's radius is at its cap. Else zero.
  double capped_error(double reach) const;

 private:
  struct Correction {
    Region ball;
    std::array<Field, 3> fields;  // for each direction of the force
  };

  void take_from_supercell(double reach, const Host &host);
  // Returns the size of the correction at that radius, relative to G.
  double correct_within(double radius, const Host &host);
  MatrixXd series_on(const Region &ball, int b) const;
  MatrixXd series_at(int a, int b, const std::vector<Vector3i> &cells) const;

  Crystal crystal_;
  double near_radius_, good_reach_, capped_error_ = 0.0, image_density_ = 0.0;
  HarmonicSeries series_;
  std::vector<Correction> corrections_;  // for each sublattice of the force
};

}  // namespace multipole_bc
