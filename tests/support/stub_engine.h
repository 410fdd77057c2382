#pragma once

#include "clients/calculation.h"

namespace multipole_bc {

// Holds atoms in place of LAMMPS, dealt out to the ranks in turn.
class StubEngine : public Engine, public Simulation {
 public:
  StubEngine(const Cluster &all, Box box, ForceField &force_field, const Communicator &ranks);

  Sample sample() override;
  Response respond() override;
  double compute_forces() override;
  std::int64_t arrangement() const override { return 0; }

 private:
  Box box_;
  ForceField &force_field_;
  const Communicator &ranks_;
  Cluster own_;
  std::vector<AtomRecord> records_;
  Matrix3Xd forces_;
};

// The sites of `crystal` in a periodic box with these edges, from the origin.
Cluster cell_of(const Crystal &crystal, const Matrix3d &edges);
Box periodic_box(const Matrix3d &edges);
Cluster ball_of(const Crystal &crystal, double radius);
Cluster without_atom_at(const Cluster &atoms, const Vector3d &x);

}  // namespace multipole_bc
