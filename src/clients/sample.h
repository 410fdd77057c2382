#pragma once

#include <cstdint>

#include "farfield/domain.h"
#include "recognise/census.h"

namespace multipole_bc {

// Travels with its atom from rank to rank, as plain bytes.
struct AtomRecord {
  Triple site{};           // position of its lattice site, or of the nearest one
  Triple pinned{};         // the far field; for a free atom only if the corrector is reported
  std::int64_t slot = -1;  // number in Domain::coupled; extra atoms follow; negative farther out
  int basis = 0;
  bool is_clamped = false;
  bool is_stray = false;  // clamped where it is, which is its `site`
};

// This rank's part of the user's system. Valid until atoms next move between ranks.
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
    const Vector3d move = move_to(n, as_vector(records[n].pinned));
    if (move.norm() > 1e-11 * bond_length) atoms.position(n) += move;
  }

  // Moves the free atoms by the core a little: with no symmetry, and alike on any number of ranks.
  void shake_core(const Crystal &dislocated) const;

  // For atoms on no lattice.
  void label_where_they_are() const {
    for (Index n = 0; n < atoms.count; ++n) records[n] = {as_triple(atoms.position(n))};
  }
  // With no domain, all atoms are free and none has a slot.
  void label(const Census &census, const Crystal &crystal, const Domain *domain) const;
  // To the sites of Domain::coupled.
  Route route(const Domain &domain) const;
};

// The program that holds the user's atoms. All ranks call it together.
class Engine {
 public:
  struct Response {  // of the potential alone, on this rank's atoms; the energy is that of all
    Matrix3Xd forces;
    double energy = 0.0;
  };

  virtual ~Engine() = default;
  // With the forces that a minimiser would see.
  virtual Sample sample() = 0;
  virtual Response respond() = 0;
  // Whether those may differ from the potential's.
  virtual bool has_other_forces() const { return false; }
};

// The free atoms on which another force acts than the potential's.
struct Constraints {
  double held = 0.0;    // a component of their force is set to zero
  double pushed = 0.0;  // the others

  double atoms() const { return held + pushed; }
};

// The sample has the potential's forces.
Constraints count_constraints(const Sample &sample, const Eigen::Ref<const Matrix3Xd> &acting,
                              double tolerance, const Communicator &ranks);
Constraints count_constraints(Engine &engine, const Engine::Response &response, const Host &host,
                              const Communicator &ranks);

}  // namespace multipole_bc
