#pragma once

#include <functional>
#include <string>

#include "clients/probe_check.h"
#include "lammps/probe/pair_forces.h"

namespace multipole_bc {

// Throws Failure if the pair style needs something for which there is no stand-in. It calls no
// forces.
void check_stand_ins_suffice(LAMMPS_NS::LAMMPS *lmp);

// Whether the pair style's parameters may change in the course of a run.
bool may_potential_change(LAMMPS_NS::LAMMPS *lmp);

// Tries the stand-ins against the user's own atoms.
class StandInCheck {
 public:
  StandInCheck(LAMMPS_NS::LAMMPS *lmp, PairForces &pair, const Communicator &ranks)
      : lmp_(lmp), pair_(pair), ranks_(ranks) {}

  // At the start of a run. Unless the same set-up has passed before, it sends the atoms to their
  // ranks, as the run is about to, and the next probe begins with a trial. That throws Failure if
  // the answers differ.
  void prepare(const std::function<Sample()> &sample);

 private:
  void try_on(const Sample &sample, const std::vector<PerAtomArray> &varying,
              const std::string &set_up);
  std::optional<Discrepancy> effect_of(const std::vector<PerAtomArray> &replaced,
                                       const Response &own);
  void check_varying_arrays(const std::vector<PerAtomArray> &varying, const Response &own);

  LAMMPS_NS::LAMMPS *lmp_;
  PairForces &pair_;
  const Communicator &ranks_;
  std::string passed_;
};

}  // namespace multipole_bc
