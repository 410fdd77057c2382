#include "lammps/probe/filler.h"

#include <algorithm>
#include <utility>

namespace multipole_bc {
namespace {

struct FillerAtom {
  Triple position;
  int type;
  bool begins_pair;
};

// Returns the cluster's first atom and the atom nearest to it.
std::vector<FillerAtom> first_pair_of(const Cluster &cluster) {
  if (cluster.size() == 0) return {};
  const std::vector<Vector3d> &x = cluster.positions;
  std::vector<FillerAtom> pair{{as_triple(x.front()), cluster.types.front(), true}};
  const auto nearest =
      std::min_element(x.begin() + 1, x.end(), [&](const Vector3d &a, const Vector3d &b) {
        return (a - x.front()).squaredNorm() < (b - x.front()).squaredNorm();
      });
  if (nearest != x.end()) {
    pair.push_back({as_triple(*nearest), cluster.types[nearest - x.begin()], false});
  }
  return pair;
}

class HeldEmpty : public HeldCluster {
 public:
  HeldEmpty(std::unique_ptr<HeldCluster> filler, std::vector<Vector3d> positions)
      : filler_(std::move(filler)), positions_(std::move(positions)) {}

  Response evaluate(const std::vector<Vector3d> &) override {
    if (filler_) filler_->evaluate(positions_);
    return {Matrix3Xd(3, 0), VectorXd(0)};
  }

 private:
  std::unique_ptr<HeldCluster> filler_;
  std::vector<Vector3d> positions_;
};

}  // namespace

Cluster filler_from(const Cluster &own, const Communicator &ranks) {
  Cluster filler;
  for (const FillerAtom &atom : ranks.gather_all(first_pair_of(own))) {
    if (atom.begins_pair && filler.size() > 0) break;
    filler.add(as_vector(atom.position), atom.type);
  }
  return filler;
}

std::unique_ptr<HeldCluster> as_empty_cluster(std::unique_ptr<HeldCluster> filler,
                                              std::vector<Vector3d> positions) {
  return std::make_unique<HeldEmpty>(std::move(filler), std::move(positions));
}

}  // namespace multipole_bc
