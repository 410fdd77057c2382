#pragma once

#include <vector>

#include "clients/sample.h"
#include "lammps.h"

namespace multipole_bc {

// The fix's data on each atom, which LAMMPS moves along with it.
class AtomStore {
 public:
  static constexpr int columns = 4;  // They are the displacement, and 1 if clamped.
  static constexpr int packed_size = sizeof(AtomRecord) / sizeof(double) + columns;

  explicit AtomStore(LAMMPS_NS::LAMMPS *lmp) : lmp_(lmp) {}

  // Returns the per-atom array that users read.
  double **grow(int capacity);
  void copy(int from, int to);
  void reset(int atom);
  void pack(int atom, double *buffer) const;
  void unpack(int atom, const double *buffer);

  // The sample has LAMMPS's own forces, unless others are given.
  Sample sample(const double *forces = nullptr);
  // `deformation` carries the sites along with a box that changes.
  void refresh_columns(bool less_far_field, const Eigen::Affine3d &deformation);

 private:
  LAMMPS_NS::LAMMPS *lmp_;
  std::vector<AtomRecord> records_;
  std::vector<std::array<double, columns>> values_;
  std::vector<double *> rows_;
};

}  // namespace multipole_bc
