#pragma once

#include <optional>

#include "lattice/region.h"
#include "recognise/census.h"
#include "recognise/lattice_fit.h"

// These functions read a lattice and a defect from the user's atoms. Those that take `ranks` are
// collective. The displacements that they find are the start of docs/method.md, "Growing to a
// tolerance".
namespace multipole_bc {

// The lattice and the defect that the atoms show, with no help from the potential.
struct RecognisedDefect {
  SampleLayout layout;
  // The fit's crystal repeats with the box.
  LatticeFit fit;
  Defect defect;

  // Returns the same defect in a box that has changed and has carried the atoms along.
  RecognisedDefect carried_to(const Box &box) const;
};

// Throws Failure if the atoms form no crystal that fits the box.
RecognisedDefect recognise_defect(const Atoms &atoms, const SampleLayout &layout,
                                  const Communicator &ranks);
// Finds the defect of a sample on the lattice of an earlier state, which saves the fit.
// Returns nothing if the box or the species have changed, or the atoms no longer lie on that
// lattice.
std::optional<RecognisedDefect> recognise_again(const RecognisedDefect &earlier, const Atoms &atoms,
                                                const SampleLayout &layout,
                                                const Communicator &ranks);

// Returns the displacement from its site for each of this rank's atoms that is not an extra atom.
std::vector<SiteVector> displacements_of(const Atoms &atoms, const Census &census,
                                         const ReferenceCrystal &crystal, const Box &box);
// Returns the mean displacement of each sublattice, as a column.
Matrix3Xd mean_displacements(const std::vector<SiteVector> &displacements, const Crystal &crystal,
                             const Communicator &ranks);

}  // namespace multipole_bc
