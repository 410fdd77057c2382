#pragma once

#include "host/moved_steps.h"
#include "tasks/resources.h"

// Second and third derivatives of the potential, by moving one atom in the cluster of all atoms
// that act on it. See docs/rates_method.md, "The Hessian". All ranks call these functions together.
namespace multipole_bc {

// The block (a, b) of a Hessian has a row for each direction of a, and a column for each of b. An
// atom's blocks with the n atoms of a cluster stand side by side, in 3 n columns.
using HessianRow = Matrix3Xd;

// Takes finite differences of the potential. In each cluster the atom that moves is the first, and
// lies at the origin. No other atom may be much farther away than reach().
class Differences {
 public:
  Differences(const Host &host, const Resources &resources);

  const Host &host() const { return host_; }
  const Communicator &ranks() const { return ranks_; }
  // The steps of the potential are moved away from the host's shells in this one.
  ForceField &potential() { return moved_steps_.potential(); }
  double reach() const { return host_.range.reach; }

  // Returns the first atom's row in each cluster, by central differences. The row of cluster n is
  // the mean over the moves in column n of `steps`, which are in bond lengths. Each rank passes
  // clusters of its own, and may pass none, but `steps` must have as many rows on all ranks.
  std::vector<HessianRow> rows_of(std::vector<Cluster> clusters, const MatrixXd &steps);
  // The same with one move for each cluster, where all ranks have all clusters and get all rows.
  std::vector<HessianRow> shared_rows_of(const std::vector<Cluster> &clusters,
                                         const VectorXd &steps);
  // Returns the mixed difference of the forces, for a move of the first atom along `axis` and a
  // move of all atoms by `field`. It is the gradient of (row . field) by the atoms' positions. The
  // two longest moves are `step` and `field_step` bond lengths.
  Matrix3Xd gradient_of_row(const Cluster &cluster, int axis, const Matrix3Xd &field, double step,
                            double field_step);

 private:
  Cluster with_shortcut(Cluster cluster, double longest_move) const;

  const Host &host_;
  const Communicator &ranks_;
  WithMovedSteps moved_steps_;
  Shortcut shortcut_;
};

// An atom of the perfect crystal with all atoms that act on it.
struct HostCluster {
  HostCluster(const Crystal &crystal, int sublattice, double radius);

  Cluster atoms;
  std::vector<Site> sites;  // The first atom's site is in cell zero.
};

}  // namespace multipole_bc
