#include "host/simple_force_field.h"

#include "diagnostics/failure.h"

namespace multipole_bc {
namespace {

class SimplyHeld : public HeldCluster {
 public:
  SimplyHeld(SimpleForceField &force_field, Cluster cluster)
      : force_field_(force_field), cluster_(std::move(cluster)) {}

  Response evaluate(const std::vector<Vector3d> &positions) override {
    cluster_.positions = positions;
    Response response = force_field_.compute(cluster_);
    if (response.forces.cols() != cluster_.size() || response.energies.size() != cluster_.size()) {
      throw Failure(Code::response_of_wrong_size);
    }
    if (!response.forces.allFinite() || !response.energies.allFinite()) {
      throw Failure(Code::forces_not_finite);
    }
    return response;
  }

 private:
  SimpleForceField &force_field_;
  Cluster cluster_;
};

}  // namespace

std::unique_ptr<HeldCluster> SimpleForceField::hold(const Cluster &cluster) {
  return std::make_unique<SimplyHeld>(*this, cluster);
}

}  // namespace multipole_bc
