#include "lammps/probe/per_atom_arrays.h"

#include <algorithm>
#include <cstdlib>
#include <cstring>
#include <set>

#include "atom.h"
#include "comm.h"

namespace multipole_bc {
namespace {

using LAMMPS_NS::Atom;

// Each type gets the value of its first atom, on the first rank that has an atom of that type.
void take_values(PerAtomArray &array, const Atom &atom, const Communicator &ranks) {
  const std::size_t bytes = array.row_bytes, types = atom.ntypes + 1;
  const auto row_of = [&](int n) {
    return array.has_rows ? static_cast<char **>(*array.pointer)[n]
                          : static_cast<char *>(*array.pointer) + n * bytes;
  };
  std::vector<char> rows(types * bytes), is_present(types, 0);
  for (int n = atom.nlocal; n-- > 0;) {
    std::memcpy(&rows[atom.type[n] * bytes], row_of(n), bytes);
    is_present[atom.type[n]] = 1;
  }
  const std::vector<char> all_rows = ranks.gather_all(rows);
  const std::vector<char> all_present = ranks.gather_all(is_present);
  for (std::size_t n = all_present.size(); n-- > 0;) {
    if (all_present[n] != 0) std::memcpy(&rows[n % types * bytes], &all_rows[n * bytes], bytes);
  }
  bool varies = false;
  for (int n = 0; n < atom.nlocal && !varies; ++n) {
    varies = std::memcmp(&rows[atom.type[n] * bytes], row_of(n), bytes) != 0;
  }
  array.values_by_type = std::move(rows);
  array.varies = ranks.any(varies);
}

// Calls visit(name, address of the pointer, bytes of an entry, columns) for each array of fix
// property/atom. A vector has 0 columns.
template <class Visit>
void for_custom_arrays(const Atom &atom, Visit visit) {
  const auto each = [&](const char *prefix, int count, char **names, auto *pointers,
                        std::size_t bytes, const int *columns) {
    for (int n = 0; n < count; ++n) {
      if (names[n] == nullptr) continue;
      visit(prefix + std::string(names[n]), static_cast<void *>(&pointers[n]), bytes,
            columns != nullptr ? columns[n] : 0);
    }
  };
  each("i_", atom.nivector, atom.ivname, atom.ivector, sizeof(int), nullptr);
  each("d_", atom.ndvector, atom.dvname, atom.dvector, sizeof(double), nullptr);
  each("i2_", atom.niarray, atom.ianame, atom.iarray, sizeof(int), atom.icols);
  each("d2_", atom.ndarray, atom.daname, atom.darray, sizeof(double), atom.dcols);
}

}  // namespace

std::vector<PerAtomArray> per_atom_arrays_of(LAMMPS_NS::LAMMPS *lmp, const Communicator &ranks) {
  const std::set<std::string> own_to_each_atom = {"id", "type", "mask", "image", "x", "v"};
  const Atom &atom = *lmp->atom;
  std::vector<PerAtomArray> arrays;
  const auto add = [&](const std::string &name, void *address, std::size_t bytes, int columns,
                       bool has_value = true, int copies = 1) {
    auto **pointer = static_cast<void **>(address);
    const auto is_same = [&](const PerAtomArray &other) { return other.pointer == pointer; };
    if (std::any_of(arrays.begin(), arrays.end(), is_same)) return;
    arrays.push_back({name, pointer, std::max(columns, 1) * bytes, columns > 0, copies, {}});
    if (has_value) take_values(arrays.back(), atom, ranks);
  };

  // A rank without atoms may not have made its arrays yet.
  std::vector<double> exists;
  exists.reserve(atom.peratom.size());
  for (const Atom::PerAtom &entry : atom.peratom) {
    exists.push_back(*static_cast<void **>(entry.address) != nullptr ? 1.0 : 0.0);
  }
  ranks.max_each(exists);
  for (std::size_t n = 0; n < exists.size(); ++n) {
    const Atom::PerAtom &entry = atom.peratom[n];
    if (exists[n] == 0.0) continue;
    const bool is_list = entry.cols < 0, is_written = entry.threadflag != 0;
    add(entry.name, entry.address, entry.datatype == Atom::INT ? sizeof(int) : sizeof(double),
        is_list ? std::max(*entry.address_maxcols, 1) : entry.cols,
        !is_list && !is_written && own_to_each_atom.count(entry.name) == 0,
        is_written ? lmp->comm->nthreads : 1);
  }
  for_custom_arrays(atom, add);
  return arrays;
}

StandInArray::StandInArray(const PerAtomArray &array, std::size_t capacity, const int *types,
                           std::size_t count)
    : pointer_(array.pointer),
      original_(*pointer_),
      values_(static_cast<char *>(std::calloc(capacity * array.copies, array.row_bytes)),
              std::free),
      rows_(array.has_rows ? capacity * array.copies : 0) {
  if (!values_) throw std::bad_alloc();
  const std::size_t bytes = array.row_bytes;
  for (std::size_t n = 0; n < rows_.size(); ++n) rows_[n] = values_.get() + n * bytes;
  for (std::size_t n = 0; n < count && !array.values_by_type.empty(); ++n) {
    std::memcpy(values_.get() + n * bytes, &array.values_by_type[types[n] * bytes], bytes);
  }
  *pointer_ = array.has_rows ? static_cast<void *>(rows_.data()) : values_.get();
}

}  // namespace multipole_bc
