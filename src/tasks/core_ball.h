#pragma once

#include "solvers/modes.h"
#include "solvers/own_cluster.h"
#include "tasks/converge.h"

namespace multipole_bc {

// A small ball of atoms around a defect, with the exact harmonic far field, on which modes and
// paths are sought. Its size does not depend on the tolerance. While it lives it holds the force
// field's one cluster, and all time is booked to `phase`. All ranks call it together. See
// docs/method.md, "Unstable modes" and "Barriers".
class CoreBall {
 public:
  CoreBall(const std::shared_ptr<const DefectKind> &kind, const FreeRegion &region, Phase phase,
           const Resources &resources);

  // Returns the model of the perfect crystal on this ball.
  const Model &empty_model() const { return empty_; }
  // Puts a defect into the ball. Call this once, before any function below. The defect's extra
  // atoms should be midway along the paths that they will take.
  DefectLandscape &occupy(const Defect &defect, const PointGroup &symmetry = {});

  // A search on the ball has arrived when the two-norm of the forces is below this.
  double force_tolerance() const;
  // Two such searches that reach the same state may differ by this much in energy.
  double energy_noise() const;
  // Returns a force on the atoms around the defect that follows no pattern of the crystal. It
  // depends only on `number` and the atoms' positions, and so not on the number of ranks.
  VectorXd patternless_force(const VectorXd &position, int number) const;
  // Finds the lowest modes. The ball must have been occupied with no symmetry. The state's own
  // symmetry is used only to save evaluations.
  Spectrum spectrum_at(const VectorXd &position);
  // Gives a state its forces and energies in the infinite crystal, which are all that a dump needs.
  // The rest of its assessment stays empty. This lets go of the cluster, so no search can follow.
  RelaxedCrystal frame_of(State state);

 private:
  Timers::Scope timing_;
  ForceField &force_field_;
  QuietMonitor monitor_;
  Model empty_;
  std::optional<Model> model_;
  std::optional<OwnCluster> cluster_;
  std::optional<DefectLandscape> landscape_;
};

}  // namespace multipole_bc
