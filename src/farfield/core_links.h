#pragma once

#include "host/host.h"
#include "lattice/defect.h"

namespace multipole_bc {

// Gives vacant sites the displacement that leaves no source on them. Any other would do for the far
// field; this one keeps the sources closest to the core. `u` lives on `region`.
void fill_vacant_sites(const Host &host, const Defect &defect, const Region &region, Field &u);
// Gives them none, so that only the atoms decide on a field's symmetry.
void clear_vacant_sites(const Defect &defect, const Region &region, Field &u);

// Ties each extra atom to the free sites around it, with weights that sum to one.
class ExtraAtomLinks {
 public:
  ExtraAtomLinks(const Matrix3Xd &positions, const Region &free);

  // Passes the forces on the extra atoms, which every rank holds, on to the sites of `region`.
  void spread(const Matrix3Xd &forces, const Region &region, Field &sources) const;
  // The transpose: the displacement of the surroundings of each extra atom, on every rank.
  Matrix3Xd interpolate(const Region &region, const Field &u) const;

 private:
  struct Link {
    Index extra;
    Site site;
    double weight;
  };
  Index extras_;
  std::vector<Link> links_;
};

}  // namespace multipole_bc
