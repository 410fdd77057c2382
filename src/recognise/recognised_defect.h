#pragma once

#include <optional>

#include "lattice/region.h"
#include "recognise/census.h"
#include "recognise/lattice_fit.h"

namespace multipole_bc {

// The lattice and the defect that the atoms show, with no help from the potential.
struct RecognisedDefect {
  SampleLayout layout;
  LatticeFit fit;  // its crystal repeats with the box
  Defect defect;

  // The same defect in a box that has changed and has carried the atoms along.
  RecognisedDefect carried_to(const Box &box) const;
};

// Throws Failure if the atoms form no crystal that fits the box.
RecognisedDefect recognise_defect(const Atoms &atoms, const SampleLayout &layout,
                                  const Communicator &ranks);
// Nothing, unless the atoms still lie on the lattice of this earlier state of a periodic cell.
std::optional<RecognisedDefect> recognise_again(const RecognisedDefect &earlier, const Atoms &atoms,
                                                const SampleLayout &layout,
                                                const Communicator &ranks);

// From its site, for each of this rank's atoms that is on one.
std::vector<SiteVector> displacements_of(const Atoms &atoms, const Census &census,
                                         const ReferenceCrystal &crystal, const Box &box);
// A column for each sublattice.
Matrix3Xd mean_displacements(const std::vector<SiteVector> &displacements, const Crystal &crystal,
                             const Communicator &ranks);

}  // namespace multipole_bc
