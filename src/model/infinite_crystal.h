#pragma once

#include <optional>

#include "farfield/point/point_far_field.h"
#include "lattice/defect.h"

namespace multipole_bc {

// A defect whose free atoms are where they are, and all others in the far field, out to infinity.
struct CrystalState {
  double formation_energy = 0.0;
  Field forces;           // on Domain::sources, as is the next
  Field harmonic_forces;  // H[u]
  Matrix3Xd extra_forces;
  double energy_beyond = 0.0;  // the size of the anharmonic energy that is left out
};

// Evaluates the potential on a ball of its own, so that the shape of the user's sample, its
// surfaces and its periodic seams play no part.
class InfiniteCrystal {
 public:
  InfiniteCrystal(const Domain &domain, ForceField &force_field);

  // `u` lives on predictor.outermost(), with vacant sites filled in.
  CrystalState evaluate(const Defect &defect, const Field &u, const Predictor &predictor);

 private:
  struct SiteResponse {
    Field forces;
    VectorXd energies;  // less that of the site in the perfect crystal
    Matrix3Xd extra_forces;
    double extra_energy = 0.0;
  };

  SiteResponse respond(const Defect &defect, const Field &u, double hollow_radius);
  double anharmonic_energy_beyond(const CrystalState &state, const Field &u) const;

  const Domain &domain_;
  ForceField &force_field_;
  std::optional<SiteResponse> surface_at_rest_;
};

}  // namespace multipole_bc
