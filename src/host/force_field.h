#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <vector>

#include "support/algebra.h"

/// \file
/// The interface through which the core sees an interatomic potential. Any consistent units of
/// length and energy will do, and results come back in the same units.

namespace multipole_bc {

class Communicator;
class Crystal;

/// A way to evaluate only some of a cluster's atoms. See docs/method.md, "Fewer atoms".
enum class Shortcut {
  /// Every atom is evaluated.
  None,
  /// The energy is a sum of one term for each atom, which depends on the atoms within a cut-off of
  /// that atom. The response is a weighted sum of the terms' forces and energies, on all atoms.
  Terms,
  /// Beyond a cut-off, two atoms interact only through a scalar of an atom between them, such as
  /// its electron density. The response is that of the first atoms, the originals. Every other atom
  /// is an image, and has the scalars of an original, which may be on any rank.
  Images
};

/// Atoms in empty space, with no periodic boundary. A force field that offers no shortcut needs
/// only the positions and the types.
struct Cluster {
  std::vector<Vector3d> positions;  ///< The Cartesian position of each atom.
  std::vector<int> types;           ///< The type of each atom, counted from one.

  Shortcut shortcut = Shortcut::None;  ///< The shortcut to take. It is the same on all ranks.
  /// For Shortcut::Terms, the weight of each atom's term. A term of weight zero may be skipped.
  std::vector<int> weights;
  /// For Shortcut::Images, the number of atoms that come before the images.
  Index originals = 0;
  /// For Shortcut::Images, this turns a matrix with a column for each original into a matrix with a
  /// column for each image. All ranks call it together.
  std::function<MatrixXd(const MatrixXd &)> to_images;

  /// Appends an atom.
  void add(const Vector3d &position, int type) {
    positions.push_back(position);
    types.push_back(type);
  }
  /// Returns the number of atoms.
  Index size() const { return static_cast<Index>(types.size()); }
};

/// What a potential gives for the atoms of a cluster, in their order.
struct Response {
  Matrix3Xd forces;   ///< The force on each atom, as a column.
  VectorXd energies;  ///< The energy of each atom. Their sum is the cluster's energy.
};

/// A cluster that is evaluated many times while its atoms move. An implementation can keep its
/// neighbour lists as long as the atoms move little.
class HeldCluster {
 public:
  virtual ~HeldCluster() = default;
  /// Evaluates the potential with the cluster's atoms at these positions.
  virtual Response evaluate(const std::vector<Vector3d> &positions) = 0;
};

/// An interatomic potential. An implementation needs only cutoff() and hold().
class ForceField {
 public:
  virtual ~ForceField() = default;
  /// Returns the distance within which atoms interact directly. They may interact farther through
  /// other atoms, and the core measures that reach itself.
  virtual double cutoff() const = 0;
  /// Prepares a cluster for evaluation. All ranks call this together, each with a cluster of its
  /// own, which may be empty. The core holds only one cluster at a time.
  virtual std::unique_ptr<HeldCluster> hold(const Cluster &cluster) = 0;
  /// Returns the shortcut that hold() accepts. The core takes it only after a trial has shown that
  /// it gives the plain response.
  virtual Shortcut offered_shortcut() const { return Shortcut::None; }
  /// Returns the atom types that a defect may have, so that the trial of a shortcut covers them.
  /// All ranks call this together.
  virtual std::vector<int> types_in_use() const { return {}; }
  /// A search mutes the potential's own warnings while it tries moves that bring atoms very close.
  virtual void mute(bool /*is_muted*/) {}

  /// Evaluates a cluster once.
  Response evaluate(const Cluster &cluster) { return hold(cluster)->evaluate(cluster.positions); }

 protected:
  /// An implementation whose parameters can change calls this afterwards, so that its shortcut is
  /// tried again.
  void potential_may_have_changed() { proven_shortcut_.reset(); }

 private:
  friend Shortcut proven_shortcut(const Crystal &, ForceField &, const Communicator &);
  std::optional<Shortcut> proven_shortcut_;
};

}  // namespace multipole_bc
