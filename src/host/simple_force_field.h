#pragma once

#include "host/force_field.h"
#include "lattice/near_points.h"

namespace multipole_bc {

/// The shortest way to a potential of your own: derive from this class, and write cutoff() and
/// compute(). It keeps nothing from one evaluation to the next. Any consistent units will do. See
/// docs/method.md, "Measuring the host", for what the core asks of a potential.
class SimpleForceField : public ForceField {
 public:
  /// Returns the force on each atom and the energy of each atom, for atoms in empty space. The
  /// cluster may be empty. An atom's energy may depend on the atoms within the cut-off of that
  /// atom.
  virtual Response compute(const Cluster &atoms) = 0;

  std::unique_ptr<HeldCluster> hold(const Cluster &cluster) final;

 protected:
  /// Calls `visit(i, j, r)` once for each pair of atoms whose distance r is below the cut-off.
  template <class Visit>
  void for_each_pair(const Cluster &atoms, Visit visit) const {
    const NearPoints near(atoms.positions, cutoff());
    for (Index i = 0; i < atoms.size(); ++i) {
      near.for_near(atoms.positions[i], [&](Index j, double distance) {
        if (i < j) visit(i, j, distance);
      });
    }
  }
};

}  // namespace multipole_bc
