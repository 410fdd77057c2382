#pragma once

#include <cstdint>

#include "farfield/domain.h"
#include "recognise/census.h"

// The user's own atoms, which the manual calls the sample, as the core sees them in an engine.
namespace multipole_bc {

// What the plugin knows of one atom. It travels with the atom from rank to rank, as plain bytes.
struct AtomRecord {
  Triple site{};  // The position of its lattice site, or of the nearest one.
  // The far field at that site. A free atom has it only if the corrector is reported.
  Triple pinned{};
  // Its number in Domain::coupled. Extra atoms follow the sites, and atoms farther out have -1.
  std::int64_t slot = -1;
  int basis = 0;
  bool is_clamped = false;
  bool is_stray = false;  // A stray atom is on no site. It is clamped where it is.
};

// This rank's part of the user's system. It is valid until atoms next move between ranks.
struct Sample {
  Sample(const Atoms &own_atoms, const double *own_forces, AtomRecord *own_records,
         const Box &whole_box)
      : atoms(own_atoms),
        forces(own_forces),
        records(own_records),
        box(whole_box),
        images(box.edges, box.periodic) {}

  Atoms atoms;
  const double *forces;
  AtomRecord *records;
  Box box;
  Images images;

  Vector3d force(Index n) const { return Eigen::Map<const Vector3d>(forces + 3 * n); }
  Vector3d displacement(Index n) const {
    return images.shortest(atoms.position(n) - as_vector(records[n].site));
  }
  // The move that gives atom n this displacement, or as much of it as the walls allow.
  Vector3d move_to(Index n, const Vector3d &displacement) const {
    return images.shortest(box.confined(as_vector(records[n].site) + displacement) -
                           atoms.position(n));
  }

  void place(Index n, const Vector3d &displacement) const {
    atoms.position(n) += move_to(n, displacement);
  }
  // Puts a clamped atom where its record says.
  void pin(Index n, double bond_length) const {
    // Round-off is no reason to move an atom, least of all across a periodic boundary.
    constexpr double round_off = 1e-11;  // It is in bond lengths.
    const Vector3d move = move_to(n, as_vector(records[n].pinned));
    if (move.norm() > round_off * bond_length) atoms.position(n) += move;
  }

  // Shakes the free atoms near the core, with no symmetry and alike on any number of ranks.
  void shake_core(const ReferenceCrystal &dislocated) const;

  // Fills in the records of atoms that form no lattice.
  void label_where_they_are() const {
    for (Index n = 0; n < atoms.count; ++n) records[n] = {as_triple(atoms.position(n))};
  }
  // Fills in the records. With no domain, all atoms are free and none has a slot.
  void label(const Census &census, const ReferenceCrystal &crystal, const Domain *domain) const;
  // The route from each atom to its site in Domain::coupled.
  Route route(const Domain &domain) const;
};

// Counts the free atoms on which another force acts than the potential's.
struct Constraints {
  double held = 0.0;    // So many have a component of their force set to zero.
  double pushed = 0.0;  // So many others have a force added.

  double atoms() const { return held + pushed; }
};

// The sample has the potential's forces, and `acting` are those that the minimiser sees.
Constraints count_constraints(const Sample &sample, const Eigen::Ref<const Matrix3Xd> &acting,
                              double tolerance, const Communicator &ranks);

}  // namespace multipole_bc
