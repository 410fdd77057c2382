#include "lammps/deck.h"

#include <map>

#include "atom.h"
#include "domain.h"
#include "fix.h"
#include "force.h"
#include "lattice.h"
#include "modify.h"
#include "update.h"

namespace multipole_bc {
namespace {

// Planck's constant is converted here, since LAMMPS's own is 0.07% off in `real` units.
void set_time(Units &units, double planck_of_lammps) {
  struct Time {
    const char *name, *frequency;
    double picoseconds;
  };
  const std::map<std::string, Time> known = {
      {"metal", {"ps", "THz", 1.0}},     {"real", {"fs", "PHz", 1e-3}},
      {"electron", {"fs", "PHz", 1e-3}}, {"si", {"s", "Hz", 1e12}},
      {"cgs", {"s", "Hz", 1e12}},        {"micro", {"us", "MHz", 1e6}},
      {"nano", {"ns", "GHz", 1e3}}};
  const auto found = known.find(units.style);
  if (found == known.end()) {
    units.time = "tau";
    units.frequency = "1/tau";
    units.temperature = "epsilon/k_B";
    units.planck = planck_of_lammps;
    return;
  }
  units.time = found->second.name;
  units.frequency = found->second.frequency;
  units.planck = Units().planck * units.electron_volt / found->second.picoseconds;
}

}  // namespace

Box box_of(LAMMPS_NS::LAMMPS *lmp) {
  constexpr int fixed_boundary = 1;
  const LAMMPS_NS::Domain &domain = *lmp->domain;
  Box box;
  for (int axis = 0; axis < 3; ++axis) {
    box.origin[axis] = domain.boxlo[axis];
    box.edges(axis, axis) = domain.boxhi[axis] - domain.boxlo[axis];
    box.periodic[axis] = domain.periodicity[axis] != 0;
    box.low_wall[axis] = domain.boundary[axis][0] == fixed_boundary;
    box.high_wall[axis] = domain.boundary[axis][1] == fixed_boundary;
  }
  box.is_flat = domain.dimension == 2;
  if (box.is_flat) box.periodic[2] = false;
  if (domain.triclinic != 0) {
    box.edges(0, 1) = domain.xy;
    box.edges(0, 2) = domain.xz;
    box.edges(1, 2) = domain.yz;
  }
  return box;
}

std::optional<Matrix3d> declared_cell_of(LAMMPS_NS::LAMMPS *lmp) {
  LAMMPS_NS::Lattice *lattice = lmp->domain->lattice;
  if (lattice == nullptr || lattice->style == LAMMPS_NS::Lattice::NONE) return std::nullopt;
  const auto in_box = [&](Vector3d x) {
    lattice->lattice2box(x.x(), x.y(), x.z());
    return x;
  };
  Matrix3d cell;
  for (int axis = 0; axis < 3; ++axis) {
    cell.col(axis) = in_box(Vector3d::Unit(axis)) - in_box(Vector3d::Zero());
  }
  return cell;
}

std::optional<std::string> box_changing_fix_of(LAMMPS_NS::LAMMPS *lmp) {
  using LAMMPS_NS::Fix;
  for (const Fix *fix : lmp->modify->get_fix_list()) {
    if ((fix->box_change & (Fix::BOX_CHANGE_SIZE | Fix::BOX_CHANGE_SHAPE)) != 0) return fix->id;
  }
  return std::nullopt;
}

// The fix keeps its targets to itself, but its energy is their work on the box. That is zero for
// any shape only if all targets are, so the fix is shown another shape for a moment. No atom moves.
bool has_box_load(LAMMPS_NS::LAMMPS *lmp) {
  // These strains are unrelated, so that the work of no set of targets cancels.
  const Eigen::Array<double, 6, 1> strains{0.0113, 0.0171, 0.0293, 0.0127, 0.0191, 0.0233};
  LAMMPS_NS::Domain &domain = *lmp->domain;
  // The fix measures the pressure too, which is an error without a virial.
  if (lmp->update->vflag_global != lmp->update->ntimestep) return false;
  Eigen::Map<Eigen::Array<double, 6, 1>> shape(domain.h);
  const auto give_shape = [&](const Eigen::Array<double, 6, 1> &edges) {
    shape = edges;
    domain.xprd = edges[0];
    domain.yprd = edges[1];
    domain.zprd = edges[2];
  };
  const Eigen::Array<double, 6, 1> true_shape = shape;
  bool has_load = false;
  for (LAMMPS_NS::Fix *fix : lmp->modify->get_fix_by_style("^box/relax")) {
    std::array<double, 6> forces{};
    give_shape(true_shape + strains * true_shape.head<3>().minCoeff());
    has_load = fix->min_energy(forces.data()) != 0.0 || has_load;
    give_shape(true_shape);
    fix->min_energy(forces.data());  // This gives its compute the true pressure back.
  }
  return has_load;
}

Units units_of(LAMMPS_NS::LAMMPS *lmp) {
  const std::array<Units, 8> known = {
      {{"metal", "eV", "Angstrom", "bar", 1.0},
       {"real", "kcal/mol", "Angstrom", "atm", 23.060549},
       {"lj", "epsilon", "sigma", "epsilon/sigma^3", 1.0},
       {"si", "J", "m", "Pa", 1.602177e-19, 1e-10},
       {"cgs", "erg", "cm", "dyn/cm^2", 1.602177e-12, 1e-8},
       {"electron", "Hartree", "Bohr", "Pa", 1.0 / 27.211386, 1.8897261},
       {"micro", "fJ", "um", "kPa", 1.602177e-4, 1e-4},
       {"nano", "zJ", "nm", "MPa", 160.2177, 0.1}}};
  Units units{lmp->update->unit_style, "energy units", "length units", "pressure units"};
  for (const Units &candidate : known) {
    if (candidate.style == units.style) units = candidate;
  }
  units.to_pressure = lmp->force->nktv2p;
  units.boltzmann = lmp->force->boltz;
  units.mass_to_energy = lmp->force->mvv2e;
  set_time(units, lmp->force->hplanck);
  units.is_flat = lmp->domain->dimension == 2;
  if (units.is_flat) {  // In two dimensions, a pressure is an energy per area.
    units.pressure = units.style == "lj" ? "epsilon/sigma^2" : units.pressure + "*" + units.length;
  }
  return units;
}

std::vector<double> masses_of(LAMMPS_NS::LAMMPS *lmp, const Communicator &ranks) {
  const LAMMPS_NS::Atom &atom = *lmp->atom;
  std::vector<double> masses(atom.ntypes, 0.0);
  if (atom.rmass_flag == 0) {
    for (int type = 1; type <= atom.ntypes && atom.mass != nullptr; ++type) {
      if (atom.mass_setflag[type] != 0) masses[type - 1] = atom.mass[type];
    }
    return masses;
  }
  for (int n = 0; n < atom.nlocal; ++n) masses[atom.type[n] - 1] = atom.rmass[n];
  ranks.max_each(masses);
  std::vector<double> is_mixed(atom.ntypes, 0.0);
  for (int n = 0; n < atom.nlocal; ++n) {
    if (atom.rmass[n] != masses[atom.type[n] - 1]) is_mixed[atom.type[n] - 1] = 1.0;
  }
  ranks.max_each(is_mixed);
  for (int n = 0; n < atom.ntypes; ++n) masses[n] *= 1.0 - is_mixed[n];
  return masses;
}

}  // namespace multipole_bc
