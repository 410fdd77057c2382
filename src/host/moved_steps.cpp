#include "host/moved_steps.h"

#include <cmath>
#include <cstdint>
#include <utility>

#include "lattice/near_points.h"

namespace multipole_bc {
namespace {

// Within this strain of a step, round-off decides which side the potential takes a pair to be on.
// If a shell lies there, each cluster is dilated by a few times as much, which changes no result.
constexpr double undecided_gap = 1e-12;
constexpr double deciding_strain = 4.0 * undecided_gap;
// The lists hold until an atom has moved by this share of the longest step. The value affects only
// the speed.
constexpr double listed_move = 0.02;

class HeldWithMovedSteps : public HeldCluster {
 public:
  HeldWithMovedSteps(ForceField &potential, const Cluster &cluster, std::vector<Step> steps)
      : steps_(std::move(steps)),
        types_(cluster.types),
        has_images_(cluster.shortcut == Shortcut::Images),
        weights_(cluster.shortcut == Shortcut::Terms
                     ? cluster.weights
                     : std::vector<int>(has_images_ ? cluster.originals : cluster.size(), 1)),
        held_(potential.hold(cluster)) {
    for (const Step &step : steps_) {
      longest_ = std::max({longest_, step.high, step.moved_to});
      if (step.is_sharp() && step.gap() < undecided_gap) scale_ = 1.0 + deciding_strain;
    }
  }

  Response evaluate(const std::vector<Vector3d> &positions) override {
    std::vector<Vector3d> x = positions;
    for (Vector3d &position : x) position *= scale_;
    Response response = held_->evaluate(x);
    if (has_strayed(x)) list_pairs(x);
    for (const auto [i, j, n] : pairs_) {
      const Vector3d bond = x[j] - x[i];
      const double r = bond.norm();
      if (!steps_[n].changes(r)) continue;
      const Eigen::Vector2d half = 0.5 * weights_[i] * steps_[n].change_at(r);
      const Vector3d pull = half[1] / r * bond;
      response.energies[i] += half[0];
      // An image has no force, and no turn in which it would pull on its partner.
      response.forces.col(i) += (has_images_ ? 2.0 : 1.0) * pull;
      if (!has_images_) response.forces.col(j) -= pull;
    }
    return response;
  }

 private:
  struct ListedPair {
    std::int32_t from, to, step;
  };

  bool has_strayed(const std::vector<Vector3d> &x) const {
    if (listed_.size() != x.size()) return true;
    for (std::size_t n = 0; n < x.size(); ++n) {
      if ((x[n] - listed_[n]).norm() > listed_move * longest_) return true;
    }
    return false;
  }

  void list_pairs(const std::vector<Vector3d> &x) {
    listed_ = x;
    pairs_.clear();
    const double skin = 2.0 * listed_move * longest_;
    const NearPoints near(x, longest_ + skin);
    for (std::int32_t i = 0; i < static_cast<std::int32_t>(weights_.size()); ++i) {
      if (weights_[i] == 0) continue;
      near.for_near(x[i], [&](Index j, double r) {
        for (std::int32_t n = 0; n < static_cast<std::int32_t>(steps_.size()); ++n) {
          const Step &step = steps_[n];
          const bool may_change = r > std::min(step.low, step.moved_to) - skin &&
                                  r < std::max(step.high, step.moved_to) + skin;
          if (may_change && j != i && type_pair(types_[i], types_[j]) == step.types) {
            pairs_.push_back({i, static_cast<std::int32_t>(j), n});
          }
        }
      });
    }
  }

  std::vector<Step> steps_;
  std::vector<int> types_;
  bool has_images_;
  std::vector<int> weights_;  // Each atom that has a response counts this often.
  std::unique_ptr<HeldCluster> held_;
  double longest_ = 0.0, scale_ = 1.0;
  std::vector<Vector3d> listed_;   // The pairs were listed at these positions.
  std::vector<ListedPair> pairs_;  // Each pair is listed from each end that has a weight.
};

}  // namespace

WithMovedSteps::WithMovedSteps(ForceField &potential, const Steps &steps, double gap)
    : potential_(potential) {
  for (const Step &step : steps.list) {
    if (step.is_moved_within(gap)) steps_.push_back(step);
  }
}

std::unique_ptr<HeldCluster> WithMovedSteps::hold(const Cluster &cluster) {
  return std::make_unique<HeldWithMovedSteps>(potential_, cluster, steps_);
}

}  // namespace multipole_bc
