#include "lammps/styles/restrictions.h"

#include <cstring>

#include "atom.h"
#include "domain.h"
#include "force.h"
#include "lammps/probe/vetting.h"
#include "lammps/styles/fix_multipole_bc.h"
#include "modify.h"
#include "neighbor.h"
#include "pair.h"
#include "support/failure.h"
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
    throw Failure("There is no pair style that computes forces. Give pair_style and pair_coeff.");
  }
  if (lmp->kokkos != nullptr || lmp->modify->get_fix_by_id("package_gpu") != nullptr ||
      lmp->modify->get_fix_by_id("package_intel") != nullptr) {
    throw Failure(
        "The KOKKOS, GPU and INTEL packages are not supported. Use the plain, opt or omp "
        "variant of the pair style.");
  }
  if (force.kspace != nullptr) {
    throw Failure(
        "Long-range forces are not covered. Remove kspace_style, and use a short-ranged "
        "pair style.");
  }
  if (atom.nbonds + atom.nangles + atom.ndihedrals + atom.nimpropers > 0) {
    throw Failure(
        "Bonded forces are not covered. Remove all bonds, angles, dihedrals and "
        "impropers, and describe the crystal with a pair style alone.");
  }
  if (pair->tail_flag != 0) {
    throw Failure("The long-range tail correction is not covered. Use pair_modify tail no.");
  }
  const LAMMPS_NS::Neighbor &neighbor = *lmp->neighbor;
  if (neighbor.includegroup != 0 || neighbor.nex_group + neighbor.nex_mol > 0) {
    throw Failure(
        "Neighbor lists that depend on groups or molecules are not covered. Remove "
        "neigh_modify include and exclude.");
  }
}

void check_fixes(LAMMPS *lmp) {
  using LAMMPS_NS::Fix;
  for (const Fix *fix : lmp->modify->get_fix_list()) {
    if (std::strncmp(fix->style, "qeq", 3) == 0 || std::strncmp(fix->style, "acks2", 5) == 0) {
      throw Failure(text("Fix %s makes the forces long-range, which is not covered. Unfix %s.",
                         fix->style, fix->id));
    }
  }
}

}  // namespace

void check_fix_can_exist(LAMMPS *lmp, const LAMMPS_NS::Fix &fix, const Options &options) {
  if (lmp->domain->dimension == 2 && options.line) {
    throw Failure(
        "In dimension 2 only point defects are covered. Leave out line, or use dimension 3.");
  }
  for (const LAMMPS_NS::Fix *other : lmp->modify->get_fix_list()) {
    if (other == &fix || dynamic_cast<const FixMultipoleBC *>(other) == nullptr) continue;
    throw Failure(
        text("Only one fix multipole_bc can exist, and there already is one. Unfix %s "
             "before defining a second.",
             other->id));
  }
}

void check_deck_is_covered(LAMMPS *lmp) {
  check_forces(lmp);
  check_stand_ins_suffice(lmp);
  check_fixes(lmp);
  const LAMMPS_NS::Update &update = *lmp->update;
  if (update.multireplica != 0) {
    throw Failure("Multi-replica runs such as neb are not covered. Unfix this fix for them.");
  }
  if (update.whichflag == 1 && std::strcmp(update.integrate_style, "verlet") != 0) {
    throw Failure(
        text("Run style %s is not covered. Use run_style verlet.", update.integrate_style));
  }
  if (lmp->atom->natoms == 0) throw Failure("There are no atoms. Create the crystal first.");
}

}  // namespace multipole_bc
