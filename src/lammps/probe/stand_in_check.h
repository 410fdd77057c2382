#pragma once

#include <functional>
#include <string>

#include "clients/probe_check.h"
#include "lammps/probe/pair_forces.h"

// These checks make sure that the pair style treats stand-in atoms as it treats the user's atoms.
// See docs/pair_styles.md, "What a style may read".
namespace multipole_bc {

// Throws Failure if the pair style needs something for which there is no stand-in. It evaluates no
// forces.
void check_stand_ins_suffice(LAMMPS_NS::LAMMPS *lmp);

// Returns whether the pair style's parameters may change during a run.
bool may_potential_change(LAMMPS_NS::LAMMPS *lmp);

// Checks that a piece of the sample has the same energies and forces when it is made of stand-in
// atoms.
class StandInCheck {
 public:
  StandInCheck(LAMMPS_NS::LAMMPS *lmp, PairForces &pair, const Communicator &ranks)
      : lmp_(lmp), pair_(pair), ranks_(ranks) {}

  // Call this at the start of a run. Unless the same set-up has passed before, it sends the atoms
  // to their ranks, as the run is about to do, and arranges a trial before the next probe. The
  // trial throws Failure if the answers differ.
  void prepare(const std::function<Sample()> &sample);

 private:
  void try_on(const Sample &sample, const std::vector<PerAtomArray> &varying,
              const std::string &set_up);
  // Returns how the sample's response departs from `own` if the `replaced` arrays get their values
  // by type.
  std::optional<Discrepancy> effect_of(const std::vector<PerAtomArray> &replaced,
                                       const Response &own);
  // Throws Failure, with the array's name, if the pair style reads an array that varies within a
  // type.
  void check_varying_arrays(const std::vector<PerAtomArray> &varying, const Response &own);

  LAMMPS_NS::LAMMPS *lmp_;
  PairForces &pair_;
  const Communicator &ranks_;
  std::string passed_;  // This describes the last set-up that passed.
};

}  // namespace multipole_bc
