#pragma once

#include <memory>
#include <vector>

#include "support/algebra.h"

namespace multipole_bc {

// Atoms in empty space.
struct Cluster {
  std::vector<Vector3d> positions;
  std::vector<int> types;

  void add(const Vector3d &position, int type) {
    positions.push_back(position);
    types.push_back(type);
  }
  Index size() const { return static_cast<Index>(types.size()); }
};

struct Response {
  Matrix3Xd forces;
  VectorXd energies;  // of each atom
};

// A cluster whose atoms move, so that its neighbour lists can be kept while they move little.
class HeldCluster {
 public:
  virtual ~HeldCluster() = default;
  virtual Response evaluate(const std::vector<Vector3d> &positions) = 0;
};

// The potential. Atoms interact directly within the cut-off, and farther through others.
class ForceField {
 public:
  virtual ~ForceField() = default;
  virtual double cutoff() const = 0;
  // All ranks call this together, each with a cluster of its own, which may be empty. Only one
  // cluster can be held at a time.
  virtual std::unique_ptr<HeldCluster> hold(const Cluster &cluster) = 0;

  Response evaluate(const Cluster &cluster) { return hold(cluster)->evaluate(cluster.positions); }
};

}  // namespace multipole_bc
