#pragma once

#include "search/core_atoms.h"
#include "solvers/landscape.h"
#include "tasks/resources.h"

namespace multipole_bc {

// Where a trial has ended.
struct RelaxedTrial {
  std::vector<Vector3d> positions;
  // An estimate of its energy in the infinite crystal, counted from the solved state.
  double energy = 0.0;
  // The estimate is this much below the energy in the clamped shell. It may be off by as much.
  double relief = 0.0;
};

// Relaxes trials in the thin shell of some CoreAtoms. That shell is too thin to give the true
// forces, so constant forces make up for what it lacks in the solved state. Each trial is relaxed
// on one rank, and so gives the same on any number of them. While this object lives, it holds the
// force field's one cluster. See docs/lowest_state.md, "Method".
class TrialCluster : Landscape {
 public:
  // All ranks call both functions together. `core` must outlive this object.
  TrialCluster(const CoreAtoms &core, const Resources &resources);
  ~TrialCluster() override { force_field_.mute(false); }
  TrialCluster(const TrialCluster &) = delete;
  TrialCluster &operator=(const TrialCluster &) = delete;

  // Deals the starts out among the ranks, and gives each rank all results. Throws Interruption if
  // the monitor stops the work.
  std::vector<RelaxedTrial> relax(const std::vector<std::vector<Vector3d>> &starts);

 private:
  Point evaluate(const VectorXd &position) override;
  VectorXd precondition(VectorXd force) override;
  Response respond();
  bool does_any_rank_go_on(bool goes_on);
  // Returns the free atoms' positions, the new forces on the shell, and the energy.
  VectorXd relax_one(const std::vector<Vector3d> &start);

  const CoreAtoms &core_;
  ForceField &force_field_;
  const Communicator &all_ranks_;
  QuietMonitor monitor_;
  Cluster atoms_;
  std::unique_ptr<HeldCluster> held_;
  std::unique_ptr<PeriodicCluster> periodic_;
  Response at_start_;
  Matrix3Xd last_forces_;  // These are counted from those at the start.
  double last_energy_ = 0.0;
  MatrixXd compliance_;  // This preconditioner acts alike on x, y and z.
};

}  // namespace multipole_bc
