#pragma once

#include "host/force_field.h"
#include "host/steps.h"

namespace multipole_bc {

// A potential whose steps have been moved away from the host's shells, so that a weak strain
// carries no pair across them. It adds a pair energy to another potential, under any shortcut. See
// docs/method.md, "Steps at a cut-off".
class WithMovedSteps : public ForceField {
 public:
  // Only the steps within the strain `gap` of their shell are moved.
  WithMovedSteps(ForceField &potential, const Steps &steps, double gap);

  // Returns this potential, or the given one itself if no step is moved.
  ForceField &potential() { return steps_.empty() ? potential_ : *this; }

  double cutoff() const override { return potential_.cutoff(); }
  std::unique_ptr<HeldCluster> hold(const Cluster &cluster) override;
  Shortcut offered_shortcut() const override { return potential_.offered_shortcut(); }
  std::vector<int> types_in_use() const override { return potential_.types_in_use(); }

 private:
  ForceField &potential_;
  std::vector<Step> steps_;
};

}  // namespace multipole_bc
