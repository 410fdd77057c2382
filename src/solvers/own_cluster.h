#pragma once

#include "model/site_cluster.h"
#include "solvers/defect_landscape.h"

namespace multipole_bc {

// Gives a solver the forces of the plugin's own crystal, which is a model's free atoms and their
// shell in empty space. It holds the force field's one cluster from each evaluation until it is
// released. See docs/method.md, "Growing to a tolerance".
class OwnCluster : public ModelForces {
 public:
  OwnCluster(const Model &model, ForceField &force_field, const PointGroup &symmetry = {})
      : model_(model),
        force_field_(force_field),
        cluster_(model.kind(), model.defect(), model.domain().coupled, force_field, 0.0, symmetry) {
  }

  Forces forces_at(State &state) override {
    const Timers::Scope timing(model_.timers(), Phase::Forces);
    SiteResponse response = cluster_.respond(state.u, state.extras);
    const double perfect = double(model_.domain().coupled.size()) * model_.host().energy_per_atom();
    return {std::move(response.forces), std::move(response.extra_forces),
            model_.ranks().sum(response.energies.sum()) + response.extra_energies.sum() + perfect};
  }
  void release() { cluster_.release(); }
  ForceField &lend_force_field() override {
    cluster_.release();
    return force_field_;
  }

 private:
  const Model &model_;
  ForceField &force_field_;
  SiteCluster cluster_;
};

}  // namespace multipole_bc
