#pragma once

#include <memory>
#include <string>
#include <vector>

#include "lammps.h"
#include "parallel/communicator.h"

// LAMMPS's per-atom arrays, of the atom style and of fix property/atom, and their stand-ins. See
// docs/pair_styles.md, "What a style may read".
namespace multipole_bc {

// Describes one per-atom array, and the value that a stand-in atom of each type gets in it.
struct PerAtomArray {
  std::string name;
  void **pointer = nullptr;   // This is the address of LAMMPS's pointer to the array.
  std::size_t row_bytes = 0;  // Each atom has this many bytes.
  bool has_rows = false;      // Whether the array holds pointers to the atoms' rows.
  int copies = 1;             // An array that threads add to has one copy for each thread.
  // There is one row for each type, from type 0 on. If there are none, the stand-in holds zeros.
  std::vector<char> values_by_type;
  // Whether atoms of one type differ. The type's value is then that of its first atom.
  bool varies = false;
};

// Lists all arrays that LAMMPS has allocated. Positions, IDs, velocities, groups and the arrays
// that a pair style writes get no values by type. The call is collective.
std::vector<PerAtomArray> per_atom_arrays_of(LAMMPS_NS::LAMMPS *lmp, const Communicator &ranks);

// Takes the place of a per-atom array for as long as it lives. It has room for `capacity` atoms,
// and the first `count` get the values of their `types`.
class StandInArray {
 public:
  StandInArray(const PerAtomArray &array, std::size_t capacity, const int *types,
               std::size_t count);
  ~StandInArray() { *pointer_ = original_; }
  StandInArray(const StandInArray &) = delete;
  StandInArray &operator=(const StandInArray &) = delete;

 private:
  void **pointer_;
  void *original_;
  std::unique_ptr<char, void (*)(void *)> values_;
  std::vector<void *> rows_;
};

}  // namespace multipole_bc
