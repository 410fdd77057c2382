#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <vector>

#include "support/algebra.h"

namespace multipole_bc {

// A way to evaluate only some of a cluster's atoms.
enum class Shortcut {
  None,
  // The energy is a sum of one term for each atom, which depends on the atoms within a cut-off of
  // it. The answer is a weighted sum of the terms' forces and energies, on all atoms.
  Terms,
  // Beyond a cut-off, atoms act only through a scalar of one between them, such as its density. The
  // answer is that of the first atoms. Each of the others has the scalars of an original, on any
  // rank.
  Images
};

// Atoms in empty space.
struct Cluster {
  std::vector<Vector3d> positions;
  std::vector<int> types;

  Shortcut shortcut = Shortcut::None;  // the same on all ranks
  std::vector<int> weights;            // of each atom's term; those of zero cost nothing
  Index originals = 0;                 // the atoms that come before the images
  // Collective: from a column for each original to one for each image.
  std::function<MatrixXd(const MatrixXd &)> to_images;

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
  // The one that hold() accepts. Whether its answers are right is for proven_shortcut() to find.
  virtual Shortcut offered_shortcut() const { return Shortcut::None; }
  // Collective. Those that a defect may have.
  virtual std::vector<int> types_in_use() const { return {}; }

  Response evaluate(const Cluster &cluster) { return hold(cluster)->evaluate(cluster.positions); }

  std::optional<Shortcut> tried_shortcut;  // the trial's verdict, until the potential may change
};

}  // namespace multipole_bc
