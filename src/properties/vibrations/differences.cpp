#include "properties/vibrations/differences.h"

#include "host/batch.h"
#include "host/shortcuts.h"
#include "model/site_cluster.h"

namespace multipole_bc {

Differences::Differences(const Host &host, const Resources &resources)
    : host_(host),
      ranks_(resources.ranks),
      moved_steps_(resources.force_field, host.roughness.steps, Step::near_gap),
      shortcut_(shortcut_for(host, resources.force_field, resources.ranks)) {}

Cluster Differences::with_shortcut(Cluster cluster, double longest_move) const {
  cluster.shortcut = shortcut_;
  if (shortcut_ != Shortcut::Terms) return cluster;
  return with_terms_near(std::move(cluster), Vector3d::Zero(),
                         host_.range.cutoff + 2.0 * longest_move);
}

std::vector<HessianRow> Differences::rows_of(std::vector<Cluster> clusters, const MatrixXd &steps) {
  const MatrixXd moves = steps * host_.crystal.bond_length();
  std::vector<const Cluster *> each;
  std::vector<HessianRow> rows;
  std::vector<Index> firsts{0};
  for (Cluster &cluster : clusters) {
    cluster = with_shortcut(std::move(cluster), largest_entry(moves));
    each.push_back(&cluster);
    rows.emplace_back(HessianRow::Zero(3, 3 * cluster.size()));
    firsts.push_back(firsts.back() + cluster.size());
  }
  const Cluster batch = placed_apart(each, reach(), shortcut_);
  const std::unique_ptr<HeldCluster> held = potential().hold(batch);
  const auto add_side = [&](int axis, const VectorXd &shifts) {
    std::vector<Vector3d> positions = batch.positions;
    for (Index n = 0; n < shifts.size(); ++n) positions[firsts[n]][axis] += shifts[n];
    const Matrix3Xd forces = held->evaluate(positions).forces;
    for (Index n = 0; n < shifts.size(); ++n) {
      rows[n].row(axis) -= forces.reshaped().segment(3 * firsts[n], rows[n].cols()) /
                           (2.0 * shifts[n] * double(moves.rows()));
    }
  };
  for (Index sample = 0; sample < moves.rows(); ++sample) {
    for (int axis = 0; axis < 3; ++axis) {
      add_side(axis, moves.row(sample));
      add_side(axis, -moves.row(sample));
    }
  }
  return rows;
}

std::vector<HessianRow> Differences::shared_rows_of(const std::vector<Cluster> &clusters,
                                                    const VectorXd &steps) {
  std::vector<Cluster> own;
  std::vector<Index> numbers;
  for (Index n = ranks_.rank(); n < steps.size(); n += ranks_.size()) {
    own.push_back(clusters[n]);
    numbers.push_back(n);
  }
  std::vector<HessianRow> own_rows = rows_of(std::move(own), steps(numbers).transpose()), rows;
  for (Index n = 0; n < steps.size(); ++n) {
    const bool is_own = n % ranks_.size() == ranks_.rank();
    rows.push_back(is_own ? std::move(own_rows[n / ranks_.size()])
                          : HessianRow::Zero(3, 3 * clusters[n].size()));
    ranks_.sum_each(rows.back());
  }
  return rows;
}

Matrix3Xd Differences::gradient_of_row(const Cluster &cluster, int axis, const Matrix3Xd &field,
                                       double step, double field_step) {
  const double bond = host_.crystal.bond_length();
  const double scale = field_step * bond / field.colwise().norm().maxCoeff();
  const Cluster at_rest = with_shortcut(cluster, (step + field_step) * bond);
  std::vector<Cluster> corners;
  for (const double own_sign : {1.0, -1.0}) {
    for (const double field_sign : {1.0, -1.0}) {
      corners.push_back(moved(at_rest, field_sign * scale * field));
      corners.back().positions.front()[axis] += own_sign * step * bond;
    }
  }
  const std::vector<Response> at = evaluate_apart(corners, reach(), potential(), ranks_);
  return (at[1].forces + at[2].forces - at[0].forces - at[3].forces) / (4.0 * step * bond * scale);
}

HostCluster::HostCluster(const Crystal &crystal, int sublattice, double radius) {
  const Site own{Vector3i::Zero(), sublattice};
  atoms.add(Vector3d::Zero(), crystal.types()[sublattice]);
  sites.push_back(own);
  Region(crystal, crystal.basis()[sublattice], radius)
      .for_owned([&](const Site &site, Index, const Vector3d &x) {
        if (site == own) return;
        atoms.add(x, crystal.types()[site.basis]);
        sites.push_back(site);
      });
}

}  // namespace multipole_bc
