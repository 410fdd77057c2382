#pragma once

#include <deque>

#include "farfield/point/convolution.h"
#include "farfield/point/image_field.h"

namespace multipole_bc {

// The lattice Green's function G, as the inverse of H in a supercell less the field of that cell's
// images. It needs no series between sublattices, so it is cheap with many atoms per cell. It also
// has the slowly decaying part that a soft phonon causes, which no long-wave series has. The ranks
// share the work, and call each method together. See docs/method.md, "Large cells and soft
// phonons".
class SupercellGreen {
 public:
  // G will serve between sites up to `reach` apart. Throws Failure if a phonon is unstable.
  SupercellGreen(const Host &host, std::shared_ptr<const AcousticWaves> waves, double reach,
                 const Communicator &ranks, const WorkMeter &meter = {});
  // The same with the periodic_inverse() for this reach at hand.
  SupercellGreen(Crystal crystal, std::shared_ptr<const AcousticWaves> waves, double reach,
                 std::shared_ptr<const Convolution> inverse);

  bool serves(double reach, const Communicator &ranks) const {
    return reach <= reach_ && &ranks == inverse_->grid().ranks;
  }
  // Announces many calls of apply() between sites up to `reach` apart. They get a grid of their own
  // if that saves time.
  void expect_many(double reach, const WorkMeter &meter = {}) const;
  // Returns G * sources, where the sources live on `from`, as a field on `to`.
  Field apply(const Region &from, const Field &sources, const Region &to) const;
  // Estimates the energy by which these sources still feel their images.
  double image_energy(const Region &region, const Field &sources) const;

 private:
  struct Grid {
    double reach;
    Convolution convolution;
  };

  // Returns the narrowest of the grids that serve, or null if there is none.
  const Grid *grid_for(double reach) const;
  Convolution tabulated(double reach, const WorkMeter &meter) const;

  Crystal crystal_;
  double reach_;
  std::shared_ptr<const Convolution> inverse_;
  ImageField images_;
  mutable std::deque<Grid> grids_;
};

}  // namespace multipole_bc
