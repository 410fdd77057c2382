#pragma once

#include "solvers/modes.h"
#include "solvers/own_cluster.h"
#include "tasks/converge.h"

namespace multipole_bc {

// The atoms near a defect, with the exact harmonic far field. Its size does not depend on the
// tolerance. While it lives it holds the force field's one cluster, and all time goes to `phase`.
class CoreBall {
 public:
  CoreBall(const std::shared_ptr<const DefectKind> &kind, const FreeRegion &region, Phase phase,
           const Resources &resources);

  // Of the perfect crystal.
  const Model &empty_model() const { return empty_; }
  // Once, before all that follows. Its extra atoms should be midway along their paths.
  DefectLandscape &occupy(const Defect &defect, const PointGroup &symmetry = {});

  // The two-norm at which a search on it has arrived.
  double force_tolerance() const;
  // What the energies of two such searches may differ by at one state.
  double energy_noise() const { return 10.0 * empty_.host().noticeable_energy(); }
  // A force on the atoms around the defect. It has no pattern, and depends on their places alone.
  VectorXd patternless_force(const VectorXd &position, int number) const;
  // It must be occupied without a symmetry. That of the state only saves evaluations.
  Spectrum spectrum_at(const VectorXd &position);
  // With the energies of the infinite crystal. This lets go of the cluster, so no search can
  // follow.
  RelaxedCrystal frame_of(State state);

 private:
  class Interruptible : public Monitor {
   public:
    explicit Interruptible(GrowthMonitor &monitor) : monitor_(monitor) {}
    bool begin_step() override { return !monitor_.is_interrupted(); }

   private:
    GrowthMonitor &monitor_;
  };

  Timers::Scope timing_;
  ForceField &force_field_;
  Interruptible monitor_;
  Model empty_;
  std::optional<Model> model_;
  std::optional<OwnCluster> cluster_;
  std::optional<DefectLandscape> landscape_;
};

}  // namespace multipole_bc
