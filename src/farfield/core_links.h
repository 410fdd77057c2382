#pragma once

#include "host/host.h"
#include "lattice/defect.h"

// The harmonic operator H acts on lattice sites only. These functions give it a displacement on
// each vacant site, and pass the forces of extra atoms on to sites. The far field depends on
// neither choice. See docs/method.md, "The iteration".
namespace multipole_bc {

// Gives the vacant sites the displacements that leave no source on them, which keeps the sources
// closest to the core. `u` lives on `region`. All ranks call this together.
void fill_vacant_sites(const Host &host, const Defect &defect, const Region &region, Field &u);
// Gives the vacant sites no displacement, so that only the atoms decide a field's symmetry.
void clear_vacant_sites(const Defect &defect, const Region &region, Field &u);

// Ties each extra atom to the free sites around it, with weights that sum to one.
class ExtraAtomLinks {
 public:
  ExtraAtomLinks(const Matrix3Xd &positions, const Region &free);

  // Passes the forces on the extra atoms, which every rank holds, on to the sites of `region`.
  void spread(const Matrix3Xd &forces, const Region &region, Field &sources) const;
  // Returns the mean displacement around each extra atom, on every rank. This is the transpose of
  // spread(). All ranks call it together.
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
