#pragma once

#include <memory>
#include <string>
#include <vector>

#include "lammps.h"
#include "parallel/communicator.h"

// LAMMPS's per-atom arrays, of the atom style and of fix property/atom.
namespace multipole_bc {

struct PerAtomArray {
  std::string name;
  void **place = nullptr;  // LAMMPS's pointer to the array
  std::size_t row_bytes = 0;
  bool has_rows = false;    // so that the array is one of pointers
  int copies = 1;           // one for each thread, if threads add to it
  std::vector<char> value;  // a row for each type from 0 on; empty if it reads zero
  bool varies = false;      // among atoms of one type, so that the value is only that of one
};

// Collective. Positions, IDs, velocities, groups and what a pair style writes get no value.
std::vector<PerAtomArray> per_atom_arrays_of(LAMMPS_NS::LAMMPS *lmp, const Communicator &ranks);

// Takes the place of a property's array for as long as it lives, filled by `types`.
class StandInArray {
 public:
  StandInArray(const PerAtomArray &array, std::size_t capacity, const int *types,
               std::size_t count);
  ~StandInArray() { *place_ = original_; }
  StandInArray(const StandInArray &) = delete;
  StandInArray &operator=(const StandInArray &) = delete;

 private:
  void **place_;
  void *original_;
  std::unique_ptr<char, void (*)(void *)> values_;
  std::vector<void *> rows_;
};

}  // namespace multipole_bc
