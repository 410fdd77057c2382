#pragma once

#include <optional>

#include "lattice/box.h"
#include "lattice/reference_crystal.h"

// These functions find the host's lattice from the atoms alone, with no help from the potential.
// They are collective. See docs/method.md, "Finding the host and the defect".
namespace multipole_bc {

// A least-squares lattice through all atoms outside the defect's core. Distances are in the user's
// unit of length.
struct LatticeFit {
  // A good fit matches at least this fraction of the atoms. A fit that matches fewer belongs to a
  // large defect, or has missed a superstructure. The value is a round choice.
  static constexpr double well_matched = 0.94;
  // The fitted cell's strain is uncertain by position_error / (extents_per_strain * extent). The
  // factor is a round choice that turns the position error, which is a generous bound, into a
  // likely error.
  static constexpr double extents_per_strain = 6.0;

  // The crystal includes the fitted field of a dislocation, if there is one.
  ReferenceCrystal crystal;
  // This is the mean position of the atoms, or the centre of a dislocation.
  Vector3d middle;
  // These are the atoms' root-mean-square distances from `middle` and from their sites. A slab or
  // a wire has the extent of a ball that is as thick.
  double extent = 0.0;
  double scatter = 0.0;
  // The sites as a whole may be off by this distance.
  double position_error = 0.0;
  // The scatter may put one sublattice off by this much more.
  double basis_noise = 0.0;
  // This fraction of all atoms lies near a site of their type.
  double matched = 0.0;
};

// Throws Failure if the atoms form no periodic crystal.
LatticeFit fit_lattice(const Atoms &atoms, const SampleLayout &layout, const Communicator &ranks);
// Fits a periodic cell from the atoms around `centre` outwards, so that the cell is opened as far
// from `centre` as possible. Returns nothing if the atoms there show no lattice.
std::optional<LatticeFit> fit_lattice_around(const Vector3d &centre, const Atoms &atoms,
                                             const SampleLayout &layout, const Communicator &ranks);

}  // namespace multipole_bc
