#pragma once

#include "clients/engine.h"
#include "solvers/relaxation.h"

// Carries positions and forces between the user's atoms and the sites of a model.
// See docs/method.md, "The solver".
namespace multipole_bc {

// The state in which the labelled atoms of a sample are. Its boundary is left empty.
State state_of(const Sample &sample, const Model &model);

// Takes out of a sample's `forces` the round-off that lacks the symmetry, which a minimiser would
// amplify until it falls off a saddle. If more than round-off lacks it, this only returns false.
bool symmetrise_forces(const Sample &sample, const Model &model, const Symmetriser &symmetriser,
                       Eigen::Ref<Matrix3Xd> forces);

// Shows a solver the user's atoms as vectors on a model's sites.
class SampleForces : public ModelForces {
 public:
  // `note` is told each state before the engine sees it.
  SampleForces(const Model &model, EngineLoop &loop, ForceField &force_field,
               std::function<void(const State &)> note)
      : model_(model), loop_(loop), force_field_(force_field), note_(std::move(note)) {}

  Forces forces_at(State &state) override;
  ForceField &lend_force_field() override { return force_field_; }

 private:
  const Route &route();
  void place(const State &state);

  const Model &model_;
  EngineLoop &loop_;
  ForceField &force_field_;
  std::function<void(const State &)> note_;
  std::optional<Route> route_;
  std::int64_t arrangement_ = 0;
};

}  // namespace multipole_bc
