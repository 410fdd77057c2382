#pragma once

#include "clients/sample.h"
#include "solvers/relaxation.h"

namespace multipole_bc {

// An engine's own loop, which a solver steps: positions in, forces out.
class Simulation : public Monitor {
 public:
  // With the forces of the last compute_forces().
  virtual Sample sample() = 0;
  // Leaves the potential's forces on all atoms, the clamped ones too, and returns its energy.
  // The force field may have evaluated other clusters since the last call.
  virtual double compute_forces() = 0;
  // Changes whenever atoms have been reordered or have moved between ranks.
  virtual std::int64_t arrangement() const = 0;
  // Whether other forces than the potential's have acted on free atoms, which voids the solve.
  virtual bool is_constrained() const { return false; }
  virtual bool has_other_forces() const { return false; }  // that could
};

// Where the labelled atoms of a sample are. The boundary is left empty.
State state_of(const Sample &sample, const Model &model);

// Takes out of a sample's `forces` the round-off that lacks the symmetry, which a minimiser would
// amplify until it falls off a saddle. If more than round-off lacks it, this only returns false.
bool symmetrise_forces(const Sample &sample, const Model &model, const Symmetriser &symmetriser,
                       Eigen::Ref<Matrix3Xd> forces);

// Shows a solver the user's atoms as vectors on a model's sites.
class SampleForces : public ModelForces {
 public:
  // `note` is told each state before the engine sees it.
  SampleForces(const Model &model, Simulation &simulation, ForceField &force_field,
               std::function<void(const State &)> note)
      : model_(model), simulation_(simulation), force_field_(force_field), note_(std::move(note)) {}

  Forces forces_at(State &state) override;
  ForceField &lend_force_field() override { return force_field_; }

 private:
  const Route &route();
  void place(const State &state);

  const Model &model_;
  Simulation &simulation_;
  ForceField &force_field_;
  std::function<void(const State &)> note_;
  std::optional<Route> route_;
  std::int64_t arrangement_ = 0;
};

}  // namespace multipole_bc
