#pragma once

#include "farfield/domain.h"
#include "lattice/defect.h"

namespace multipole_bc {

// Gives vacant sites the displacement that leaves no source on them. Any other would do for the far
// field; this one keeps the sources closest to the core. `u` lives on `ball`.
void fill_vacant_sites(const Domain &domain, const Defect &defect, const Region &ball, Field &u);

// Ties each extra atom to the free sites around it, with weights that sum to one.
class ExtraAtomLinks {
 public:
  ExtraAtomLinks(const Defect &defect, const Region &free);

  // Passes the forces on the extra atoms, which every rank holds, on to the sites of `ball`.
  void spread(const Matrix3Xd &forces, const Region &ball, Field &sources) const;
  // The transpose: the displacement of the surroundings of each extra atom, on every rank.
  Matrix3Xd interpolate(const Region &ball, const Field &u) const;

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
