#pragma once

#include <optional>

#include "lattice/box.h"
#include "lattice/reference_crystal.h"

namespace multipole_bc {

// A least-squares lattice through all atoms, leaving out the defect's core.
struct LatticeFit {
  // A fit that leaves out more atoms is that of a large defect, or of a superstructure's parent.
  static constexpr double well_matched = 0.94;

  ReferenceCrystal crystal;  // with the fitted field of a dislocation, if there is one
  Vector3d middle;           // mean position of the atoms used
  double extent = 0.0;       // their root-mean-square distance from it
  double scatter = 0.0;      // their root-mean-square distance from their sites
  double looseness = 0.0;    // by how much the sites may be off as a whole, a length
  double basis_noise = 0.0;  // by how much more the scatter may put one sublattice off
  double matched = 0.0;      // share of all atoms that lie near a site of their type
};

// Throws Failure if the atoms form no periodic crystal.
LatticeFit fit_lattice(const Atoms &atoms, const SampleLayout &layout, const Communicator &ranks);
// For a periodic cell, from the atoms around `centre` outwards, with the seam opposite to it.
std::optional<LatticeFit> fit_lattice_around(const Vector3d &centre, const Atoms &atoms,
                                             const SampleLayout &layout, const Communicator &ranks);

}  // namespace multipole_bc
