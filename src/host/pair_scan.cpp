#include "host/pair_scan.h"

#include <algorithm>
#include <cmath>

namespace multipole_bc {

// `arm` leads to the neighbour, in lengths of the type's shortest bond.
void PairScanner::add_with_neighbour(int type, const Vector3d &x, const Vector3d &arm,
                                     Cluster &atoms) const {
  const auto bond = std::find_if(pairs_.begin(), pairs_.end(), [&](const HostPair &pair) {
    return pair.types[0] == type || pair.types[1] == type;
  });
  atoms.add(x, type);
  atoms.add(x + bond->rho.norm() * arm, bond->types[0] + bond->types[1] - type);
}

std::vector<Scan> PairScanner::scan(const std::vector<Span> &spans, Index points, Pose pose) const {
  if (spans.empty()) return {};
  // No three atoms are in line, and no arm is as long as a bond, which might lie on a step.
  const bool is_usual = pose == Pose::Usual;
  const Vector3d back = is_usual ? Vector3d(-0.81, 0.61, 0.0) : Vector3d(-1.06, 0.31, 0.0);
  const Vector3d ahead = is_usual ? Vector3d(0.81, 0.37, 0.49) : Vector3d(1.06, 0.19, 0.25);
  // The groups stand side by side across x, so that each pair's distance has no round-off. They are
  // a cut-off apart, and two bonds more.
  const double pitch = 2.0 * (force_field_.cutoff() + bond_length_);
  const Index count = static_cast<Index>(spans.size()) * points;
  const auto side = static_cast<Index>(std::ceil(std::sqrt(static_cast<double>(count))));
  Cluster atoms;
  for (Index n = ranks_.rank(); n < count; n += ranks_.size()) {
    const Span &span = spans[n / points];
    const Vector3d first = pitch * Eigen::Matrix<Index, 3, 1>(0, n % side, n / side).cast<double>();
    add_with_neighbour(span.types[0], first, back, atoms);
    add_with_neighbour(span.types[1], first + span.point(n % points, points) * Vector3d::UnitX(),
                       ahead, atoms);
  }
  const Response response = force_field_.evaluate(atoms);
  Scan all = Scan::Zero(2, count);
  for (Index n = ranks_.rank(), atom = 0; n < count; n += ranks_.size(), atom += 4) {
    all.col(n) << response.energies.segment<4>(atom).sum(),
        -response.forces(0, atom + 2) - response.forces(0, atom + 3);
  }
  ranks_.sum_each(all);
  std::vector<Scan> scans;
  for (Index first = 0; first < count; first += points) {
    scans.emplace_back(all.middleCols(first, points));
  }
  return scans;
}

}  // namespace multipole_bc
