#include "lammps/styles/restrictions.h"

#include <cstring>

#include "atom.h"
#include "diagnostics/failure.h"

#include "force.h"
#include "lammps/deck.h"
#include "lammps/probe/stand_in_check.h"
#include "lammps/styles/fix_multipole_bc.h"
#include "modify.h"
#include "neighbor.h"
#include "pair.h"
#include "solve/solve.h"
#include "update.h"

namespace multipole_bc {
namespace {

using LAMMPS_NS::LAMMPS;

void check_forces(LAMMPS *lmp) {
  const LAMMPS_NS::Force &force = *lmp->force;
  const LAMMPS_NS::Atom &atom = *lmp->atom;
  const LAMMPS_NS::Pair *pair = force.pair;
  if (pair == nullptr || pair->compute_flag == 0 || !(pair->cutforce > 0.0) ||
      std::strcmp(force.pair_style, "zero") == 0) {
    throw Failure(Code::no_pair_style);
  }
  if (lmp->kokkos != nullptr || lmp->modify->get_fix_by_id("package_gpu") != nullptr ||
      lmp->modify->get_fix_by_id("package_intel") != nullptr) {
    throw Failure(Code::accelerator_package);
  }
  if (force.kspace != nullptr) {
    throw Failure(Code::long_range_forces);
  }
  if (atom.nbonds + atom.nangles + atom.ndihedrals + atom.nimpropers > 0) {
    throw Failure(Code::bonded_forces);
  }
  if (pair->tail_flag != 0) {
    throw Failure(Code::tail_correction);
  }
  const LAMMPS_NS::Neighbor &neighbor = *lmp->neighbor;
  if (neighbor.includegroup != 0 || neighbor.nex_group + neighbor.nex_mol > 0) {
    throw Failure(Code::neighbor_exclusions);
  }
}

void check_fixes(LAMMPS *lmp) {
  using LAMMPS_NS::Fix;
  for (const Fix *fix : lmp->modify->get_fix_list()) {
    if (std::strncmp(fix->style, "qeq", 3) == 0 || std::strncmp(fix->style, "acks2", 5) == 0) {
      throw Failure(Code::charge_equilibration,
                    {{"style", Value::text(fix->style)}, {"fix", Value::text(fix->id)}});
    }
  }
}

}  // namespace

void check_fix_can_exist(LAMMPS *lmp, const LAMMPS_NS::Fix &fix, const Settings &settings) {
  check_settings(settings, box_of(lmp));
  for (const LAMMPS_NS::Fix *other : lmp->modify->get_fix_list()) {
    if (other == &fix || dynamic_cast<const FixMultipoleBC *>(other) == nullptr) continue;
    throw Failure(Code::second_fix, {{"fix", Value::text(other->id)}});
  }
}

void check_deck_is_covered(LAMMPS *lmp) {
  check_forces(lmp);
  check_stand_ins_suffice(lmp);
  check_fixes(lmp);
  const LAMMPS_NS::Update &update = *lmp->update;
  if (update.multireplica != 0) {
    throw Failure(Code::several_replicas);
  }
  if (update.whichflag == integrating && std::strcmp(update.integrate_style, "verlet") != 0) {
    throw Failure(Code::run_style, {{"style", Value::text(update.integrate_style)}});
  }
  if (lmp->atom->natoms == 0) throw Failure(Code::no_atoms);
}

}  // namespace multipole_bc
