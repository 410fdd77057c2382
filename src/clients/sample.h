#pragma once

#include <cstdint>

#include "farfield/domain.h"
#include "recognise/census.h"

namespace multipole_bc {

using Triple = std::array<double, 3>;

inline Eigen::Map<const Vector3d> as_vector(const Triple &v) {
  return Eigen::Map<const Vector3d>(v.data());
}
inline Triple as_triple(const Vector3d &v) { return {v.x(), v.y(), v.z()}; }

// Travels with its atom from rank to rank, as plain bytes.
struct AtomRecord {
  Triple site{};           // position of its lattice site, or of the nearest one
  Triple pinned{};         // the far field; for a free atom only if the corrector is reported
  std::int64_t slot = -1;  // number in Domain::coupled; extra atoms follow; negative farther out
  int basis = 0;
  bool is_clamped = false;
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

  void label(const Census &census, const Domain &domain) const;
  // To arrays that hold `extras` rows for the extra atoms, used on rank 0, and then a shell field.
  Route route(const Domain &domain, Index extras) const;
};

// The atoms on which `acting` is not the sample's force if they are free, or zero if clamped.
double count_constrained_atoms(const Sample &sample, const Eigen::Ref<const Matrix3Xd> &acting,
                               double tolerance, const Communicator &ranks);

}  // namespace multipole_bc
